//! From an exact profile matrix to its rotation, in double-double arithmetic.

use crate::lanes::{
    ByComponent, Dd, Isa, Lane, Mat3, Matrix, ROUNDOFF, Vec3, Vector, each, exponent, power_of_two,
};
use crate::rotation::closed_form::{ClosedForm, Search};
use crate::rotation::quaternion::{self, Quat};
use crate::rotation::{eigenspace, hessian, rayleigh_quotient};
use crate::solver::Request;
use crate::sums::Spread;

/// The lanes of the widest level.
pub const MOST_LANES: usize =
    if cfg!(any(target_arch = "x86", target_arch = "x86_64")) { 8 } else { 2 };

const SEARCH: Search = Search {
    roundoff: 4.0 * ROUNDOFF * ROUNDOFF,
    last_step: 1e-6,
    most_steps: 20,
    worst_condition: 1e9,
};
/// The closed form is taken if it leaves a smaller angle than this, so that an rssd with measure
/// weights keeps its bound.
const CLOSED_FORM_ANGLE: f64 = 5e-15;
/// A smaller gap is what rounding the input makes of a tie, so the rotation is called not unique.
const UNIQUE_GAP: f64 = 32.0 * ROUNDOFF;
/// Below this gap all the rotations that come so close count as optimal, and the shortest is taken.
const TIED_GAP: f64 = 1e-24;
/// The error of the profile, relative to the size of its terms.
const NOISE: f64 = 8.0 * ROUNDOFF * ROUNDOFF;
/// The curvature that keeps the rotation within 1e-13 is this many times the noise.
const CLEAR_OF_NOISE: f64 = 1e13;
/// Terms up to this many times the largest entry of the profile have not cancelled.
const NO_CANCELLATION: f64 = 10.0;

/// A profile matrix whose largest entry is near 1.
pub struct Profile {
    entries: Mat3<Dd>,
    /// It was divided by `2^shift` for that.
    shift: i32,
    largest: f64,
    /// The size of the terms that it was summed from. It bounds `λ`, and errors go by it.
    size: f64,
}

/// What a profile says, in the unit of its entries.
#[derive(Clone, Copy)]
pub struct Answer {
    /// At unit length.
    pub quat: Quat<f64>,
    /// `Σ w aᵀ C b` for that very quaternion.
    pub value: Dd,
    /// `H⁻¹`, if it was asked for and there is one.
    pub inverse_curvature: Mat3<f64>,
    pub unique: bool,
    /// That of the profile.
    pub shift: i32,
}

impl Profile {
    #[inline]
    pub fn of(spread: &Spread) -> Self {
        let largest = largest(each!(i, j < 3 => spread.profile[i][j].hi()));
        // Terms below 2^-800 of the squares may have underflowed.
        let shift = if largest > 0.0 { exponent(largest).max(-800) } else { 0 };
        let power = power_of_two(-shift);
        Self {
            entries: each!(i, j < 3 => spread.profile[i][j].rounded().scaled(power)),
            shift,
            largest: largest * power,
            size: spread.squares[0].hi().sqrt() * spread.squares[1].hi().sqrt() * power,
        }
    }

    /// From entries that were rounded only once, at the end of their sums.
    pub fn unrounded(entries: Mat3<Dd>, shift: i32) -> Self {
        let largest = largest(each!(i, j < 3 => entries[i][j].hi));
        Self { entries, shift, largest, size: largest }
    }

    /// For any gap. Also says whether rounding in terms that cancelled has drowned the answer.
    pub fn by_eigenspace(
        &self,
        axis: Option<[Vec3<f64>; 2]>,
        lone: bool,
        request: &Request,
    ) -> (Answer, bool) {
        let noise = NOISE * self.size;
        let tie = |largest: f64| (TIED_GAP * largest).max(4.0 * noise);
        let optimum = match axis {
            Some([a, b]) => {
                let tie = if lone { f64::INFINITY } else { tie(self.largest) };
                eigenspace::about_axis(&self.entries, a, b, tie)
            }
            None => eigenspace::free(&self.entries, tie),
        };
        let clear = optimum.curvature > CLEAR_OF_NOISE * noise;
        let unique = lone || (clear && optimum.curvature > UNIQUE_GAP * optimum.largest);
        let surely_tied = optimum.curvature.max(4.0 * noise) <= TIED_GAP * self.largest;
        let cancelled = self.size > NO_CANCELLATION * self.largest;

        let quat = optimum.quat.map(|x| x.hi + 0.0);
        let mut inverse_curvature = [[f64::NAN; 3]; 3];
        if request.uncertainty && unique && axis.is_none() {
            let rotation = quaternion::matrix::<_, ByComponent<_>>(optimum.quat).rows();
            inverse_curvature =
                hessian::inverse(&self.entries, &rotation).map(|row| row.map(|x| x.hi));
        }
        let value = rayleigh_quotient(&self.entries, quat);
        let answer = Answer { quat, value, inverse_curvature, unique, shift: self.shift };
        (answer, cancelled && !(lone || clear || surely_tied))
    }
}

#[inline(always)]
fn largest(entries: Mat3<f64>) -> f64 {
    let rows =
        each!(i < 3 => entries[i][0].abs().larger(entries[i][1].abs()).larger(entries[i][2].abs()));
    rows[0].larger(rows[1]).larger(rows[2])
}

/// The closed form of each profile, one in each lane. Answers that cannot be trusted are left as they are.
pub fn closed_forms<S: Isa>(
    isa: S,
    profiles: &[&Profile],
    request: &Request,
    answers: &mut [Option<Answer>],
) {
    for (profiles, answers) in
        profiles.chunks(S::Wide::LANES).zip(answers.chunks_mut(S::Wide::LANES))
    {
        isa.apart(
            #[inline(always)]
            || {
                isa.align_frame();
                in_lanes(isa, profiles, request, answers)
            },
        );
    }
}

#[inline(always)]
fn in_lanes<S: Isa>(
    isa: S,
    profiles: &[&Profile],
    request: &Request,
    answers: &mut [Option<Answer>],
) {
    // Lanes beyond the last profile repeat it.
    macro_rules! gather {
        ($($field:tt)*) => {
            S::Wide::gather(isa, #[inline(always)] |k| profiles[k.min(profiles.len() - 1)].$($field)*)
        };
    }
    let entries =
        each!(i, j < 3 => Dd { hi: gather!(entries[i][j].hi), lo: gather!(entries[i][j].lo) });
    let size = gather!(size);
    let form = ClosedForm::<ByComponent<_>>::of(&Matrix::from_rows(&entries));
    // No entry exceeds 2, so the limit changes nothing but keeps the square of the ceiling finite.
    let ceiling = size.times(1.0 + 8.0 * ROUNDOFF).smaller(size.splat(100.0));
    let root = form.largest_root(ceiling, &SEARCH);
    let error = size.times(2.0 * NOISE).madd(root.softness, root.angle_error());
    let trusted = S::Wide::bits(root.found & error.less(size.splat(CLOSED_FORM_ANGLE)));
    if trusted == 0 {
        return;
    }

    let (scaled, zeta) = form.rotation(root.value);
    let quat = quaternion::normalised(quaternion::from_matrix(&rounded(&scaled), zeta.hi));
    let value = rayleigh_quotient(&entries, quat);
    let mut inverse = [[size; 3]; 3];
    if request.uncertainty {
        inverse = rounded(&form.inverse_curvature(root.value).0).scaled(zeta.hi.inverse()).rows();
    }
    for (k, (profile, answer)) in profiles.iter().zip(answers).enumerate().take(S::Wide::LANES) {
        if trusted >> k & 1 == 1 {
            *answer = Some(Answer {
                quat: each!(i < 4 => quat[i].lanes()[k]),
                value: value.lane(k),
                inverse_curvature: each!(i, j < 3 => inverse[i][j].lanes()[k]),
                unique: true,
                shift: profile.shift,
            });
        }
    }
}

#[inline(always)]
fn rounded<L: Lane>(m: &Matrix<ByComponent<Dd<L>>>) -> Matrix<ByComponent<L>> {
    Matrix(each!(d < 3 => ByComponent(each!(i < 3 => m.0[d].0[i].hi))))
}
