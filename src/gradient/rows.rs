//! The passes over the rows that a gradient takes.

use super::ByInput;
use super::pullback::Pullback;
use crate::lanes::{Isa, Lane, Mat3, Vec3, Vector, cross, dot, each, on_level, select_each};
use crate::views::{Chunk, Destination, Pairs, Place};

/// The fit in every lane.
struct Lanes<V> {
    rotation: Mat3<V>,
    centre: Vec3<V>,
    rest: Vec3<V>,
}

impl<V: Vector> Lanes<V> {
    #[inline(always)]
    fn new(isa: V::Isa, pullback: &Pullback) -> Self {
        Self {
            rotation: each!(i, j < 3 => V::all(isa, pullback.rotation[i][j])),
            centre: each!(i < 3 => V::all(isa, pullback.frame.centre[1][i])),
            rest: each!(i < 3 => V::all(isa, pullback.frame.rest[1][i])),
        }
    }

    /// `C (b - b̄)`.
    #[inline(always)]
    fn turned(&self, b: Vec3<V>) -> Vec3<V> {
        let b = each!(i < 3 => (b[i] - self.centre[i]) - self.rest[i]);
        each!(i < 3 => dot(self.rotation[i], b))
    }

    /// `Cᵀ v`.
    #[inline(always)]
    fn turned_back(&self, v: Vec3<V>) -> Vec3<V> {
        each!(j < 3 => dot(each!(i < 3 => self.rotation[i][j]), v))
    }
}

/// With `c = C (b - b̄)` and the residual `r`: `Σ w r`, `Σ w c × r` and `Σ w c · r`.
pub fn measured(pullback: &Pullback, pairs: &Pairs) -> (Vec3<f64>, Vec3<f64>, f64) {
    on_level!(isa => isa.apart(#[inline(always)] || measured_with(isa, pullback, pairs)))
}

#[inline(always)]
fn measured_with<S: Isa>(
    isa: S,
    pullback: &Pullback,
    pairs: &Pairs,
) -> (Vec3<f64>, Vec3<f64>, f64) {
    let (fit, placement) = (Lanes::new(isa, pullback), pullback.placement.in_lanes(isa));
    let zero = S::Wide::all(isa, 0.0);
    let (mut force, mut torque, mut outward) = ([zero; 3], [zero; 3], zero);
    pairs.sweep(
        isa,
        #[inline(always)]
        |_, chunk| {
            let (weight, residual) =
                (chunk.weight.unwrap_or(zero), placement.residual(chunk.a, chunk.b));
            let weighed =
                select_each(weight.positive(), each!(i < 3 => weight * residual[i]), [zero; 3]);
            let turned = select_each(weight.positive(), fit.turned(chunk.b), [zero; 3]);
            let own = cross(turned, weighed);
            (force, torque) =
                (each!(i < 3 => force[i] + weighed[i]), each!(i < 3 => torque[i] + own[i]));
            outward = outward + dot(turned, weighed);
        },
    );
    (each!(i < 3 => force[i].total()), each!(i < 3 => torque[i].total()), outward.total())
}

/// Writes the derivatives by every row.
pub fn differentiate(
    pullback: &Pullback,
    pairs: &Pairs,
    measure: Option<&[f64]>,
    by_input: ByInput,
) {
    let moves = pullback.turn != [0.0; 3] || pullback.pull != [0.0; 3] || pullback.stretch != 0.0;
    // The force of an RMSD is the usual case, and takes a third of the operations.
    if moves || measure.is_some() {
        on_level!(isa => isa.apart(#[inline(always)] || differentiate_with::<_, true>(isa, pullback, pairs, measure, by_input)))
    } else {
        on_level!(isa => isa.apart(#[inline(always)] || differentiate_with::<_, false>(isa, pullback, pairs, None, by_input)))
    }
}

/// Without `MOVES`, the function depends on the minimised residual alone.
#[inline(always)]
fn differentiate_with<S: Isa, const MOVES: bool>(
    isa: S,
    pullback: &Pullback,
    pairs: &Pairs,
    measure: Option<&[f64]>,
    by_input: ByInput,
) {
    let (fit, placement) = (Lanes::new(isa, pullback), pullback.placement.in_lanes(isa));
    let zero = S::Wide::all(isa, 0.0);
    let Pullback { turn, stretch, pull, by_squares, by_total, scale, .. } = *pullback;
    let [turn, pull] = each!(k < 2 => each!(i < 3 => zero.splat([turn, pull][k][i])));
    let [stretch, by_squares, by_total, scale] =
        each!(k < 4 => zero.splat([stretch, by_squares, by_total, scale][k]));
    let ByInput { vectors: [mut by_a, mut by_b], weights: mut by_weights } = by_input;

    pairs.sweep(
        isa,
        #[inline(always)]
        |place, chunk| {
            let (weight, r) = (chunk.weight.unwrap_or(zero), placement.residual(chunk.a, chunk.b));
            let measuring = match measure {
                Some(measure) => {
                    let given = Chunk { weight: Some(place.load(isa, measure)), ..chunk };
                    if pairs.skip_nan { given.skipping_nan() } else { given }.weight.unwrap_or(zero)
                }
                None => weight,
            };
            let force = select_each(
                measuring.positive(),
                each!(i < 3 => measuring * r[i] * by_squares),
                [zero; 3],
            );
            // The derivative by `a`, and that by `C b`.
            let (mut along_a, mut along_b, mut along_weight) =
                (force, each!(i < 3 => -scale * force[i]), zero);
            if MOVES {
                let c = fit.turned(chunk.b);
                let placed = each!(i < 3 => scale * c[i]);
                let (swing, back) =
                    (cross(turn, placed), cross(each!(i < 3 => placed[i] + r[i]), turn));
                let of_a = each!(i < 3 => stretch.madd(c[i], swing[i] + pull[i]));
                let of_b =
                    each!(i < 3 => stretch.madd(r[i] - placed[i], scale * (back[i] - pull[i])));
                along_a = select_each(
                    weight.positive(),
                    each!(i < 3 => weight.madd(of_a[i], along_a[i])),
                    along_a,
                );
                along_b = select_each(
                    weight.positive(),
                    each!(i < 3 => weight.madd(of_b[i], along_b[i])),
                    along_b,
                );
                along_weight = dot(r, of_a);
            }
            if let Some(by_a) = &mut by_a {
                store(isa, &place, by_a, along_a);
            }
            if let Some(by_b) = &mut by_b {
                store(isa, &place, by_b, fit.turned_back(along_b));
            }
            if let Some(by_weights) = &mut by_weights {
                if measure.is_none() {
                    along_weight = along_weight
                        + dot(r, each!(i < 3 => r[i] * by_squares)).madd(zero.splat(0.5), by_total);
                }
                place.store(by_weights, S::Wide::select(weight.positive(), along_weight, zero));
            }
        },
    );
}

#[inline(always)]
fn store<S: Isa>(isa: S, place: &Place, rows: &mut [Vec3<f64>], vectors: Vec3<S::Wide>) {
    if place.lanes == (0..S::Wide::LANES) {
        return Destination::in_place(rows).1.put_rows(isa, place.first, vectors);
    }
    for lane in place.lanes.clone() {
        rows[place.first + lane] = each!(i < 3 => vectors[i].lanes()[lane]);
    }
}
