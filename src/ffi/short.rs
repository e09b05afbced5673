//! The checks and copies of the general path take as long as a short problem, and still show at some
//! hundred rows. So one such problem is tried first without them.

use super::caught;
use super::input::{unchecked_pairs, wahba_input, wahba_vectors};
use super::options::{WAHBA_RIGID, WAHBA_ROTATION, WAHBA_SIMILARITY, order_alone};
use super::output::{Arrays, wahba_output};
use super::pointers;
use crate::host::COMPACT;
use crate::host::float_state::DefaultState;
use crate::lanes::{Isa, on_level};
use crate::outputs::Order;
use crate::solver::{self, Family, Fit, Model, Outcome, Request};
use crate::views::Pairs;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Attempt {
    /// The outputs are written, and the status is WAHBA_OK.
    Solved,
    /// The fast tiers need not be tried again.
    Declined,
    Untried,
}

type Solve = fn(&Pairs, Option<&[f64]>, &Request, usize, &mut Fit<f64>) -> Outcome;

impl Attempt {
    /// What solves the problem after it.
    #[inline(always)]
    pub fn sequel(self) -> Solve {
        if self == Self::Declined { solver::solve_declined } else { solver::solve }
    }
}

/// For packed doubles. Whatever the two closures return as constants is compiled into the kernel.
///
/// # Safety
/// The pointers are as the header describes them, and `output` wants only what the solver itself gives.
#[inline(always)]
pub(super) unsafe fn attempt(
    options: impl Fn() -> (Family, Order) + Copy,
    [a, b, weights]: [*const f64; 3],
    n: usize,
    output: impl Fn() -> wahba_output + Copy,
) -> Attempt {
    let numbers = output().numbers();
    if COMPACT
        || !(solver::SHORT.start..solver::MEDIUM.end).contains(&n)
        || a.is_null()
        || b.is_null()
        || !pointers::plainly_fit([a, b, weights].into_iter(), 3 * solver::MEDIUM.end)
        || !pointers::plainly_fit(numbers.iter().map(|array| array.cast_const()), 9)
    {
        return Attempt::Untried;
    }
    let _state = DefaultState::enter();
    let rows = [a, b, weights];
    let solved = caught(
        #[inline(always)]
        || {
            // SAFETY: by the caller, and the pointers have been checked.
            unsafe {
                if n < solver::SHORT.end {
                    kernel::<true>(options, rows, n, output)
                } else {
                    kernel::<false>(options, rows, n, output)
                }
            }
        },
    );
    solved
        .map_or(Attempt::Untried, |solved| if solved { Attempt::Solved } else { Attempt::Declined })
}

/// Returns whether the problem is solved and written.
///
/// # Safety
/// As for [`attempt`], and its checks have passed.
#[inline(always)]
unsafe fn kernel<const SHORT: bool>(
    options: impl Fn() -> (Family, Order) + Copy,
    [a, b, weights]: [*const f64; 3],
    n: usize,
    output: impl Fn() -> wahba_output + Copy,
) -> bool {
    on_level!(isa => isa.apart(#[inline(always)] move || {
        let (family, order) = options();
        // SAFETY: by the caller.
        let (pairs, mut columns) =
            unsafe { (unchecked_pairs(a, b, weights, n), Arrays::unchecked(&output(), order)) };
        let (mut fit, request) = (Fit::filled(0.0), columns.request(family));
        let Ok(request) = request else { return false };
        let solved = solver::solve_plain(isa, &pairs, SHORT, &request, &mut fit);
        if solved {
            columns.put_unique(&fit);
        }
        solved
    }))
}

/// As [`attempt`], for a call of `wahba_solve` that uses no option, as most from C++ and Fortran are.
///
/// # Safety
/// As for that.
#[inline(always)]
pub(super) unsafe fn attempt_structs(
    input: *const wahba_input,
    output: *const wahba_output,
) -> Attempt {
    // SAFETY: by the caller.
    let Some((input, output)) =
        (unsafe { pointers::current(input).zip(pointers::current(output)) })
    else {
        return Attempt::Untried;
    };
    let is_packed = |side: &wahba_vectors| {
        side.f32.is_null() && matches!((side.vector_stride, side.component_stride), (0, 0) | (3, 1))
    };
    let is_plain = input.count == 1
        && input.threshold.to_bits() == 0
        && input.measure_weights.f64.is_null()
        && is_packed(&input.a)
        && is_packed(&input.b)
        && output.wants_only_a_fit();
    let (Ok(order), true) = (order_alone(input.flags), is_plain) else { return Attempt::Untried };
    let (rows, n) = ([input.a.f64, input.b.f64, input.weights.f64], input.n);
    let output = move || output.only_a_fit();
    // SAFETY: by the caller.
    unsafe {
        match input.model {
            WAHBA_ROTATION => attempt(move || (Model::Rotation.into(), order), rows, n, output),
            model @ (WAHBA_RIGID | WAHBA_SIMILARITY) => {
                let model =
                    move || if model == WAHBA_RIGID { Model::Rigid } else { Model::Similarity };
                attempt(move || (model().into(), order), rows, n, output)
            }
            _ => Attempt::Untried,
        }
    }
}
