//! The call with full control.

use super::input::wahba_input;
use super::options::{family, order};
use super::output::{Arrays, wahba_output};
use super::short::{self, Attempt};
use super::status::{WAHBA_OK, status_of, wahba_fault, wahba_status};
use super::{boundary, pointers};
use crate::consensus::{self, Threshold};
use crate::outputs::Output;
use crate::views::{Rules, check_problem};

/// Solves one problem or many, in any model, layout and precision.
///
/// Given:
///   input   the problems
///   output  the arrays to fill
///
/// Status: the first error among the problems, else the first warning, else WAHBA_OK.
///   WAHBA_ERROR_NULL, _EMPTY, _ARGUMENT   nothing is written, output->status included
///   anything else                         each problem has its outputs, or NaN if it is bad
///
/// Notes:
///   One bad problem spoils no other. A batch of short problems is several times faster than a
///   loop. Every option works with every model, layout and other option.
///   A struct from an earlier header is accepted, and so is one from a later header if the fields
///   that are unknown here are zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wahba_solve(
    input: *const wahba_input,
    output: *const wahba_output,
) -> wahba_status {
    // SAFETY: the caller keeps to the header.
    unsafe {
        match short::attempt_structs(input, output) {
            Attempt::Solved => WAHBA_OK,
            attempt => solve_any(input, output, attempt),
        }
    }
}

/// # Safety
/// As for [`wahba_solve`].
#[inline(never)]
unsafe fn solve_any(
    input: *const wahba_input,
    output: *const wahba_output,
    attempt: Attempt,
) -> wahba_status {
    let solve = || {
        // SAFETY: the caller keeps to the header.
        let (input, output) = unsafe { (pointers::sized(input)?, pointers::sized(output)?) };
        let (family, threshold) = input.options()?;
        // SAFETY: as above.
        let problems = unsafe { input.problems()? };
        // SAFETY: as above.
        let mut arrays = unsafe { Arrays::new(&output, order(input.flags), Some(&problems))? };
        let request = arrays.columns.request(family).map_err(status_of)?;
        Ok(if input.count == 1 && threshold.is_none() {
            let (pairs, measure) = (problems.pairs(0), problems.measure(0));
            arrays.fill_one(
                #[inline(always)]
                |fit| attempt.sequel()(&pairs, measure, &request, input.threads, fit),
            )
        } else {
            let rule = (threshold, arrays.columns.wants(Output::Chance));
            arrays.fill_all(|part| {
                consensus::solve_batch(&problems, &request, rule, input.threads, part)
            })
        })
    };
    solve().unwrap_or_else(|status| status)
}

/// Says which argument and row of one problem is bad, for an error message.
///
/// Given:
///   input    as for wahba_solve
///   problem  the problem to check, counted from 0
///
/// Returned:
///   fault    the place, or row -1 and argument "" if there is none
///
/// Status: the error that the values of that problem give, or WAHBA_OK. It does not solve, and so
/// misses a WAHBA_ERROR_RANGE that no single value is to blame for, and WAHBA_ERROR_NO_INLIERS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wahba_check(
    input: *const wahba_input,
    problem: usize,
    fault: *mut wahba_fault,
) -> wahba_status {
    boundary(|| {
        pointers::required(fault)?;
        // SAFETY: the caller keeps to the header.
        let input = unsafe { pointers::sized(input)? };
        // SAFETY: as above.
        let problems = unsafe { input.problems()? };
        let rules = Rules {
            directions: !family(input.model, 0)?.model.is_centred(),
            may_pin: Threshold::new(input.threshold).map_err(status_of)?.is_none(),
        };
        pointers::ensure(problem < problems.count)?;
        let error = check_problem(&problems.pairs(problem), problems.measure(problem), rules).err();
        // SAFETY: as above.
        unsafe { fault.write(wahba_fault::of(error)) };
        Ok(error.map_or(WAHBA_OK, status_of))
    })
}
