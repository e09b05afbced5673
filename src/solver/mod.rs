//! The one solver behind every entry point: the fast tiers, and the exact one where they decline.

mod batch;
mod exact;
mod family;
mod fast;
mod fit;

pub use batch::{Sink, lanes, solve_batch};
pub use exact::solve_running;
pub use family::{Axis, Family, Model};
pub use fast::residual_of_moments;
pub use fit::{Fit, Frame, Outcome, Request, Verdict};

use core::ops::Range;

use crate::host::COMPACT;
use crate::lanes::{Isa, One, on_level};
use crate::passes::{Along, FEW, Few, Moments, Rows};
use crate::views::{Layout, Pairs};
use fast::axial;

/// Solves one problem of at least one row into `fit`, in the default floating-point state.
#[inline(never)]
pub fn solve(
    pairs: &Pairs,
    measure: Option<&[f64]>,
    request: &Request,
    threads: usize,
    fit: &mut Fit<f64>,
) -> Outcome {
    if request.family.axis.is_none()
        && on_level!(isa => solve_free(Along { isa, pairs, measure, threads }, request, fit))
    {
        fit.make_exact_if_identical(pairs, measure);
        return Ok(Verdict::Unique);
    }
    solve_declined(pairs, measure, request, threads, fit)
}

/// The numbers of rows that [`solve_plain`] takes a row at a time.
pub const SHORT: Range<usize> = 2..FEW;
/// Those that it takes in whole vectors. They are too few for threads, and beyond them a call's
/// fixed cost no longer shows.
pub const MEDIUM: Range<usize> = FEW..2048;

/// The fast tiers alone, for a short or a medium problem of packed doubles, with no axis and no NaN
/// to skip. Returns whether `fit` is its unique answer. If not, go on with [`solve_declined`].
///
/// Call it inside [`Isa::apart`]. Whatever the caller knows of the request is then compiled in, and
/// `fit` never goes through memory.
#[inline(always)]
pub fn solve_plain<S: Isa>(
    isa: S,
    pairs: &Pairs,
    is_short: bool,
    request: &Request,
    fit: &mut Fit<f64>,
) -> bool {
    let solved = if is_short {
        solve_packed(isa, pairs, request.is_centred(), request, fit)
    } else {
        let rows = Along { isa, pairs, measure: None, threads: 1 };
        MEDIUM.contains(&pairs.len()) && solve_rows(&rows, request.is_centred(), request, fit)
    };
    if solved {
        fit.make_exact_if_identical(pairs, None);
    }
    solved
}

/// The fast tiers, for a problem with no axis, and in which no pair is pinned.
#[inline(always)]
fn solve_free<S: Isa>(rows: Along<S>, request: &Request, fit: &mut Fit<f64>) -> bool {
    let (Along { isa, pairs, measure, .. }, centred) = (rows, request.is_centred());
    macro_rules! apart {
        ($call:expr) => {
            isa.apart(
                #[inline(always)]
                move || $call,
            )
        };
    }
    let usual = measure.is_none() && !pairs.skip_nan && pairs.known_as(Layout::Packed).is_some();
    match pairs.len() {
        1 => false,
        n if COMPACT || n >= FEW => apart!(solve_rows(&rows, centred, request, fit)),
        // The usual calls get functions of their own, with nothing in them that they do not need.
        _ if usual && centred => apart!(solve_packed(isa, pairs, true, request, fit)),
        _ if usual => apart!(solve_packed(isa, pairs, false, request, fit)),
        _ => apart!(solve_rows(&Few { isa, pairs: *pairs, measure }, centred, request, fit)),
    }
}

#[inline(always)]
fn solve_rows<S: Isa>(
    rows: &impl Rows<One<S>>,
    centred: bool,
    request: &Request,
    fit: &mut Fit<f64>,
) -> bool {
    fast::solve(rows, Moments::of(rows, centred), request, fit)
}

#[inline(always)]
fn solve_packed<S: Isa>(
    isa: S,
    pairs: &Pairs,
    centred: bool,
    request: &Request,
    fit: &mut Fit<f64>,
) -> bool {
    match pairs.known_as(Layout::Packed) {
        Some(pairs) if SHORT.contains(&pairs.len()) => solve_rows(
            &Few { isa, pairs: Pairs { skip_nan: false, ..pairs }, measure: None },
            centred,
            request,
            fit,
        ),
        _ => false,
    }
}

/// As [`solve`], for a problem that the fast tiers have declined, unless it has an axis or a pinned pair.
#[inline(never)]
pub fn solve_declined(
    pairs: &Pairs,
    measure: Option<&[f64]>,
    request: &Request,
    threads: usize,
    fit: &mut Fit<f64>,
) -> Outcome {
    let verdict = match axial::verdict(request.family, pairs.len(), pairs.weights.is_some()) {
        Some(verdict)
            if !COMPACT
                && on_level!(isa => solve_axial(Along { isa, pairs, measure, threads }, request, fit)) =>
        {
            verdict
        }
        _ => exact::solve(pairs, measure, request, threads, fit)?,
    };
    fit.make_exact_if_identical(pairs, measure);
    Ok(verdict)
}

#[inline(always)]
fn solve_axial<S: Isa>(rows: Along<S>, request: &Request, fit: &mut Fit<f64>) -> bool {
    let Along { isa, pairs, measure, .. } = rows;
    if pairs.len() < FEW {
        isa.apart(
            #[inline(always)]
            move || axial::solve(&Few { isa, pairs: *pairs, measure }, 1, request, fit)[0],
        )
    } else {
        isa.apart(
            #[inline(always)]
            move || axial::solve(&rows, 1, request, fit)[0],
        )
    }
}
