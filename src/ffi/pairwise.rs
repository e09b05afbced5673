//! The RMSD of every pair.

use core::ffi::{c_int, c_void};

use super::input::wahba_input;
use super::options::WAHBA_SKIP_NAN;
use super::status::*;
use super::{caught, pointers};
use crate::pairwise::{self, Ensemble, pair_count};

/// Finds the RMSD of every pair of structures, each within the bound on the rssd.
///
/// Given:
///   input     a holds count structures. Every option applies, and all pairs share the weights.
///   count_b   the structures in input->b, or 0 if b is left unset
///   progress  may be NULL. It runs on the caller's thread, at the start, several times a second and
///             at the end, with the pairs that are done. It cancels by returning anything but 0.
///   context   is handed to progress
///
/// Returned:
///   rmsd      without b, the count (count - 1) / 2 pairs i < j in the order of SciPy's pdist, with j
///             fitted onto i. With b, count times count_b values, row by row, with b fitted onto a.
///
/// Status:
///   WAHBA_ERROR_NULL, _EMPTY, _ARGUMENT   nothing is written
///   WAHBA_ERROR_MEMORY, _CANCELLED        what was not reached is NaN
///   any other error                       that of the first bad pair. Only bad pairs are NaN.
///
/// Notes:
///   A tie is no warning here. The call allocates 24 bytes for each row of each structure. Pairs with
///   an RMSD below about 2% of their radius take several times longer, and so do all with an axis,
///   measure weights, an infinite weight or a NaN to skip.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wahba_pairwise_rmsd(
    input: *const wahba_input,
    count_b: usize,
    rmsd: *mut f64,
    progress: Option<
        unsafe extern "C" fn(done: usize, total: usize, context: *mut c_void) -> c_int,
    >,
    context: *mut c_void,
) -> wahba_status {
    // SAFETY: the caller keeps to the header.
    let solve = || unsafe {
        let input = pointers::sized(input)?;
        let wahba_input { count, n, a, b, weights, measure_weights, threads, .. } = input;
        let ((family, threshold), has_b) =
            (input.options()?, count_b > 0 || !(b.f64.is_null() && b.f32.is_null()));
        if count == 0 || n == 0 || (has_b && count_b == 0) {
            return Err(WAHBA_ERROR_EMPTY);
        }
        let total = pair_count(count, has_b.then_some(count_b)).ok_or(WAHBA_ERROR_ARGUMENT)?;
        let (a, b) = (a.view(count, n)?, has_b.then(|| b.view(count_b, n)).transpose()?);
        let [weights, measure] = [weights, measure_weights].map(|weights| {
            pointers::ensure(weights.f64.is_null() || weights.problem_stride == 0)?;
            pointers::slice(weights.f64, n)
        });
        let skip_nan = input.flags & WAHBA_SKIP_NAN != 0;
        let ensemble = Ensemble {
            a,
            b,
            weights: weights?,
            measure: measure?,
            skip_nan,
            family,
            threshold,
            threads,
        };
        let rmsd = pointers::slice_mut(rmsd, total)?
            .or((total == 0).then_some(&mut []))
            .ok_or(WAHBA_ERROR_NULL)?;

        let mut goes_on =
            |done, total| progress.is_none_or(|progress| progress(done, total, context) == 0);
        let result = caught(|| pairwise::solve(&ensemble, rmsd, &mut goes_on));
        Ok(result.inspect_err(|_| rmsd.fill(f64::NAN))?.map_or_else(status_of, warning_of))
    };
    solve().unwrap_or_else(|status| status)
}
