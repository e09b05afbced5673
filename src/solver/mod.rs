//! The one solver behind every entry point: the fast tiers, and the exact one where they decline.

mod batch;
mod estimate;
mod exact;
mod fast;
mod fit;

pub use batch::{Sink, solve_batch};
pub use exact::solve_running;
pub use fit::{Fit, Model, Outcome, Request, Verdict};

use crate::lanes::{Isa, Lane, One, on_level};
use crate::passes::{Along, Moments};
use crate::views::Pairs;

/// Solves one problem of at least one row into `fit`, in the default floating-point state.
#[inline(never)]
pub fn solve(
    pairs: &Pairs,
    measure: Option<&[f64]>,
    request: &Request,
    threads: usize,
    fit: &mut Fit<f64>,
) -> Outcome {
    // Each has a function of its own, so that vectors do not pay for the means.
    let solved = if request.model.is_centred() {
        on_level!(isa => solve_fast::<_, true>(Along { isa, pairs, measure, threads }, request, fit))
    } else {
        on_level!(isa => solve_fast::<_, false>(Along { isa, pairs, measure, threads }, request, fit))
    };
    if solved { Ok(Verdict::Unique) } else { exact::solve(pairs, measure, request, threads, fit) }
}

#[inline(always)]
fn solve_fast<S: Isa, const CENTRED: bool>(
    rows: Along<S>,
    request: &Request,
    fit: &mut Fit<f64>,
) -> bool {
    rows.isa.apart(
        #[inline(always)]
        move || One::any(fast::solve(&rows, Moments::of(&rows, CENTRED), request, fit)),
    )
}
