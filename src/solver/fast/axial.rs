//! Fits that leave only a turn about one axis open. That is a coordinate axis, or in the rotation
//! model a pair that is aligned exactly: a lone pair, or the one of infinite weight.

use super::basis::{Basis, in_range, is_zero};
use super::form::Axial;
use super::{FromLanes, has_totals, outputs, settle};
use crate::lanes::{Vector, Xyz, cross, each};
use crate::passes::{Moments, Rows};
use crate::solver::{Family, Fit, Model, Request, Verdict};
use crate::views::Pairs;

/// The least `1 + cos` of a lone pair's angle. The rotation is off by `8 u / cos` of half that angle.
const NEARLY_OPPOSITE: f64 = 2.5e-4;

/// The verdict of what [`solve`] solves, if it can solve any problem of this kind.
#[inline(always)]
pub fn verdict(family: Family, n: usize, weighted: bool) -> Option<Verdict> {
    if family.axis.is_some() {
        return Some(Verdict::Unique);
    }
    (family == Model::Rotation.into() && (n == 1 || weighted)).then_some(Verdict::Pinned)
}

/// Looks at the lanes that have a bit in `candidates`, and fills `fit`. Returns the lanes in which
/// it is right, and those whose sets may be identical.
#[inline(always)]
pub fn solve<L: Vector, R: Rows<L>, O: FromLanes<L>>(
    rows: &R,
    candidates: u64,
    request: &Request,
    fit: &mut Fit<O>,
) -> [L::Mask; 2] {
    let (mut request, family, mut valid) = (*request, request.family, L::every(rows.isa()));
    let [a, mut b] = if let Some(axis) = family.axis {
        let unit = axis.unit();
        [R::Xyz::new(each!(i < 3 => L::all(rows.isa(), unit[i]))); 2]
    } else {
        let values = decisive_pairs(rows, candidates);
        let [a, b] = each!(side < 2 => R::Xyz::new(each!(i < 3 => values[3 * side + i])));
        let squares = [a.dot(a), b.dot(b)];
        valid = in_range(squares);
        if !L::any(valid) {
            return [valid; 2];
        }
        request.uncertainty = false;
        let none = [[O::from_lanes(values[0].splat(f64::NAN)); 3]; 3];
        (fit.sensitivity, fit.covariance) = (none, none);
        if rows.len() == 1 {
            let valid = if rows.has_measure_weights() { valid & !valid } else { valid };
            return [valid & lone([a, b], squares, values[6], &request, fit), valid];
        }
        // The root and the division run side by side, not one after the other.
        each!(side < 2 => [a, b][side].scaled(squares[side].sqrt() * squares[side].inverse()))
    };
    let moments = Moments::of(rows, request.is_centred());
    let mut basis = Basis::new(rows.depth(), moments, family.model);
    valid = valid & has_totals(&moments);
    if family.axis.is_some() {
        valid = valid & is_zero(moments.skipped);
    }
    if family.mirrors {
        valid = valid & basis.choose_hand(family);
        // A mirror keeps the axis too, so the rotation of `-b` has to reverse it.
        if let Some(hand) = basis.hand {
            b = b.scaled(hand);
        }
    }
    [
        settle(rows, &basis, &Axial::new(&basis, a, b), valid, &request, fit),
        moments.nearly_identical(),
    ]
}

/// `a`, `b` and the weight. Lanes that have no such pair get zero vectors, which are out of range.
#[inline(always)]
fn decisive_pairs<L: Vector>(rows: &impl Rows<L>, candidates: u64) -> [L; 7] {
    let mut values = [L::all(rows.isa(), 0.0); 7];
    for lane in (0..L::LANES).filter(|lane| candidates >> lane & 1 == 1) {
        let pairs = rows.pairs(lane);
        let Some(row) = decisive_row(&pairs) else { continue };
        let own = pairs.values(row);
        for k in 0..7 {
            values[k].lanes_mut()[lane] = own[k];
        }
    }
    values
}

/// The lone row, or the one of infinite weight if all other weights are good.
#[inline(always)]
fn decisive_row(pairs: &Pairs) -> Option<usize> {
    if pairs.len() == 1 {
        return Some(0);
    }
    let weights = pairs.weights?;
    let is_finite = |weight: &f64| (0.0..f64::INFINITY).contains(weight);
    let row = weights.iter().position(|weight| !is_finite(weight))?;
    (weights[row] == f64::INFINITY && weights[row + 1..].iter().all(is_finite)).then_some(row)
}

/// The shortest rotation that turns `b` toward `a`.
#[inline(always)]
fn lone<L: Vector, T: Xyz<Number = L>, O: FromLanes<L>>(
    [a, b]: [T; 2],
    squares: [L; 2],
    weight: L,
    request: &Request,
    fit: &mut Fit<O>,
) -> L::Mask {
    let lengths = each!(side < 2 => squares[side].sqrt());
    let (size, [x, y, z]) = (lengths[0] * lengths[1], cross(b.parts(), a.parts()));
    let w = size + a.dot(b);
    outputs::write_rotation::<L, T, O>([x, y, z, w], request, fit);

    // A pair of infinite weight adds nothing to the residual.
    let infinite = weight.splat(f64::MAX).less(weight);
    let (zero, one) = (weight.splat(0.0), weight.splat(1.0));
    let apart = L::select(infinite, zero, (lengths[0] - lengths[1]).abs());
    let weight = L::select(infinite, one, weight);
    fit.scale = O::from_lanes(one);
    fit.rmsd = O::from_lanes(apart);
    fit.rssd = O::from_lanes(apart * weight.sqrt());
    if request.frame {
        fit.frame.size = O::from_lanes(lengths[0] * weight.sqrt());
    }
    in_range([weight]) & size.times(NEARLY_OPPOSITE).less(w)
}
