//! The last tier: any input, from exact sums. It also has all the special cases.

use super::{Fit, Model, Outcome, Request, Verdict};
use crate::error::{Argument, Error};
use crate::lanes::{
    Dd, Lane, Mat3, ROUNDOFF, Td, Vec3, exponent, inner, minus_product, power_of_two, scaled,
    times_power_of_two,
};
use crate::rotation::closed_form::{Search, eigenvector, largest_root};
use crate::rotation::quaternion::{self, Quat};
use crate::rotation::{eigenspace, hessian};
use crate::sums::{Centre, ExactSums, Origin, Running, Spread};
use crate::views::{Pairs, check_problem};

const SEARCH: Search =
    Search { roundoff: 4.0 * ROUNDOFF * ROUNDOFF, last_step: 1e-6, most_steps: 20, alone: true };
/// The closed form is taken if it leaves a smaller angle than this, so that the rssd keeps its bound.
const CLOSED_FORM_ANGLE: f64 = 1e-16;
/// A smaller gap is what rounding the input makes of a tie, so the rotation is called not unique.
const UNIQUE_GAP: f64 = 32.0 * ROUNDOFF;
/// Below this gap all the rotations that come so close count as optimal, and the shortest is taken.
const TIED_GAP: f64 = 1e-24;
/// The error of the profile, relative to the size of its terms.
const NOISE: f64 = 8.0 * ROUNDOFF * ROUNDOFF;
/// The curvature that keeps the rotation within 1e-13 is this many times the noise.
const CLEAR_OF_NOISE: f64 = 1e13;

/// Solves one problem from its rows.
#[inline(never)]
pub fn solve(
    pairs: &Pairs,
    measure: Option<&[f64]>,
    request: &Request,
    threads: usize,
    fit: &mut Fit<f64>,
) -> Outcome {
    let centred = request.model.is_centred();
    let pinned = check_problem(pairs, measure, !centred)?;
    let lone = !centred && pairs.len() == 1;
    let decisive = pinned.or(lone.then_some(0)).map(|row| [pairs.a.row(row), pairs.b.row(row)]);
    let origin = match decisive {
        _ if !centred => Origin::Fixed([[0.0; 3]; 2]),
        Some(pivot) => Origin::Fixed(pivot),
        None => Origin::Mean,
    };
    let mut sums = ExactSums::of(pairs, origin, threads).ok_or(Error::Range)?;
    if let Origin::Fixed(points) = origin {
        sums.centre = points.map(|point| point.map(Td::from));
    }
    let measured = match measure {
        Some(weights) => Some(
            ExactSums::of(&pairs.weighted(weights), Origin::Mean, threads).ok_or(Error::Range)?,
        ),
        None => None,
    };
    let problem = Problem { sums, measured, rows: pairs.len() as f64, decisive, lone };
    problem.solve(request, fit)
}

/// Solves the problem that running sums hold, in the default floating-point state.
#[inline(never)]
pub fn solve_running(running: &Running, request: &Request, fit: &mut Fit<f64>) -> Outcome {
    let Running { rows, mut sums } = *running;
    if sums.is_empty() {
        return Err(if rows == 0.0 {
            Error::Empty
        } else {
            Error::ZeroWeights { argument: Argument::Weights }
        });
    }
    let lone = !request.model.is_centred() && rows == 1.0;
    let decisive = lone.then(|| sums.centre.map(|point| point.map(Td::hi)));
    if let Some(side) = decisive.and_then(|pair| pair.iter().position(|v| *v == [0.0; 3])) {
        return Err(Error::ZeroVector { argument: [Argument::A, Argument::B][side], row: 0 });
    }
    if !request.model.is_centred() {
        sums =
            ExactSums { spread: sums.about(&Centre::default()), centre: Centre::default(), ..sums };
    }
    Problem { sums, measured: None, rows, decisive, lone }.solve(request, fit)
}

struct Problem {
    /// About the centre of the model.
    sums: ExactSums,
    /// With the measure weights, about their own mean.
    measured: Option<ExactSums>,
    rows: f64,
    /// The lone pair, or that of infinite weight.
    decisive: Option<[Vec3<f64>; 2]>,
    lone: bool,
}

/// `value 2^exponent`.
#[derive(Clone, Copy)]
struct Scale {
    value: Dd,
    exponent: i32,
}

impl Problem {
    fn solve(&self, request: &Request, fit: &mut Fit<f64>) -> Outcome {
        let ExactSums { weight, centre, spread } = &self.sums;
        check_range(spread, weight.hi())?;
        let [i, j] = spread.exponents;
        let largest =
            spread.profile.as_flattened().iter().fold(0.0, |size, x| x.hi().abs().max(size));
        let shift = if largest > 0.0 { exponent(largest).max(-800) } else { 0 };
        let profile =
            spread.profile.map(|row| row.map(|x| x.rounded().scaled(power_of_two(-shift))));
        // Terms below 2^-800 of the squares may have underflowed.
        let size = spread.squares[0].hi().sqrt() * spread.squares[1].hi().sqrt();
        let mass = spread.mass.map_or(size, |mass| mass.max(size * power_of_two(-800)));
        let noise = NOISE * mass * power_of_two(-shift);

        let ceiling = (size * (1.0 + 8.0 * ROUNDOFF) * power_of_two(-shift)).min(100.0);
        let (quat, verdict) = self.rotation(&profile, ceiling, noise, request.model);
        let rotation = quaternion::matrix(quat);
        let scale = if request.model == Model::Similarity && !spread.is_zero(1) {
            let value = inner(&profile, &rotation).larger(Dd::ZERO) / spread.squares[1].rounded();
            Scale { value, exponent: i - j + shift }
        } else {
            Scale { value: Dd::ONE, exponent: 0 }
        };

        *fit = Fit::filled(f64::NAN);
        fit.quat = quat.map(|x| x.hi + 0.0);
        fit.matrix = rotation.map(|row| row.map(|x| x.hi + 0.0));
        fit.scale = times_power_of_two(scale.value.hi, scale.exponent);
        let [a, b] = centre.map(|point| point.map(Td::hi));
        fit.translation = minus_product(a, &fit.matrix, scaled(b, fit.scale));
        (fit.rssd, fit.rmsd) = match &self.measured {
            Some(measured) => {
                let spread = measured.about(centre);
                check_range(&spread, measured.weight.hi())?;
                residual(&spread, measured.weight.hi(), &rotation, scale)
            }
            None => residual(spread, weight.hi(), &rotation, scale),
        };
        let finite = fit.translation.iter().chain([&fit.rssd, &fit.rmsd]).all(|x| x.is_finite());
        if !finite || (scale.value.hi > 0.0 && !fit.scale.is_normal()) {
            return Err(Error::Range);
        }
        if request.uncertainty && verdict == Verdict::Unique {
            let inverse = hessian::inverse(&profile, &rotation)
                .0
                .map(|row| row.map(|x| x.hi / scale.value.hi));
            let (unit, k) = (-(i + j + shift + scale.exponent), exponent(weight.hi()));
            let mean_weight = weight.hi() * power_of_two(-k) / self.rows;
            fit.covariance = inverse.map(|row| row.map(|x| times_power_of_two(x, unit)));
            fit.sensitivity =
                inverse.map(|row| row.map(|x| times_power_of_two(x * mean_weight, unit + k)));
        }
        Ok(verdict)
    }

    /// The unit quaternion for a profile whose largest entry is near 1, and whose error is `noise`.
    fn rotation(
        &self,
        profile: &Mat3<Dd>,
        ceiling: f64,
        noise: f64,
        model: Model,
    ) -> (Quat<Dd>, Verdict) {
        let clear = if self.decisive.is_some() { Verdict::Pinned } else { Verdict::Unique };
        let optimum = match self.decisive {
            Some([a, b]) if self.lone => {
                return (eigenspace::about_axis(profile, a, b, f64::INFINITY).quat, clear);
            }
            Some([a, b]) if !model.is_centred() => {
                eigenspace::about_axis(profile, a, b, TIED_GAP / NOISE * noise)
            }
            _ => {
                let root = largest_root(profile, Dd::new(ceiling), &SEARCH);
                if root.found && (root.error.hi + noise) * root.softness.hi <= CLOSED_FORM_ANGLE {
                    return (quaternion::normalised(eigenvector(profile, root.value)), clear);
                }
                eigenspace::free(profile, |largest| (TIED_GAP * largest).max(4.0 * noise))
            }
        };
        let unique = optimum.curvature > (UNIQUE_GAP * optimum.largest).max(CLEAR_OF_NOISE * noise);
        (optimum.quat, if unique { clear } else { Verdict::NotUnique })
    }
}

/// Refuses sums that may have lost digits to underflow. None from input within 1e±140 is so small.
fn check_range(spread: &Spread, weight: f64) -> Result<(), Error> {
    let too_small = |side: usize| {
        let root = times_power_of_two(spread.squares[side].hi().sqrt(), spread.exponents[side]);
        !spread.is_zero(side) && (root < 1e-270 || root < 1e-298 * weight.sqrt())
    };
    if (weight > 0.0 && weight < 1e-290) || too_small(0) || too_small(1) {
        Err(Error::Range)
    } else {
        Ok(())
    }
}

/// The rssd and the rmsd. With 32 digits, `|a|² + |b|² - 2 λ` can afford to cancel.
fn residual(spread: &Spread, weight: f64, rotation: &Mat3<Dd>, scale: Scale) -> (f64, f64) {
    let k = exponent(scale.value.hi);
    let (i, j) = (spread.exponents[0], spread.exponents[1] + scale.exponent + k);
    let unit = i.max(j);
    let (p, q) = (Dd::new(power_of_two(i - unit)), scale.value.shifted(j - unit - k));
    let agreement = inner(&spread.profile.map(|row| row.map(Td::rounded)), rotation);
    let [a, b] = spread.squares.map(Td::rounded);
    let root = (p * p * a + q * (q * b - (p + p) * agreement)).hi.max(0.0).sqrt();
    let rmsd = if weight > 0.0 { times_power_of_two(root / weight.sqrt(), unit) } else { 0.0 };
    (times_power_of_two(root, unit), rmsd)
}
