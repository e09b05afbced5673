//! The plain calls: one problem of packed doubles.

use super::input::{packed_pairs, unchecked_pairs};
use super::output::{Arrays, wahba_output};
use super::status::{WAHBA_OK, status_of, wahba_status};
use super::{caught, pointers};
use crate::host::COMPACT;
use crate::host::float_state::DefaultState;
use crate::lanes::{Isa, on_level};
use crate::outputs::Order;
use crate::solver::{self, Fit, Model};

/// Finds the rotation C that best turns the vectors b onto the vectors a.
///
/// Given:
///   a, b         n packed xyz triples each
///   weights      n weights, or NULL for all 1
///   n            the number of pairs
///
/// Returned (each may be NULL if it is not wanted):
///   quat         4 values: C, as x y z w
///   rssd         the root of the weighted sum of squared residuals: SciPy's "RMSD", and no mean
///   sensitivity  9 values
///
/// Status:
///   WAHBA_OK, WAHBA_NOT_UNIQUE, WAHBA_NO_SENSITIVITY   quat and rssd are valid
///   WAHBA_ERROR_NULL, _EMPTY, _ARGUMENT                nothing is written
///   any other error                                    the outputs are NaN
///
/// Reference: G. Wahba, SIAM Review 7(3), 409 (1965).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wahba_align_vectors(
    a: *const f64,
    b: *const f64,
    weights: *const f64,
    n: usize,
    quat: *mut f64,
    rssd: *mut f64,
    sensitivity: *mut f64,
) -> wahba_status {
    let output = |[quat, rssd, sensitivity]: [_; 3]| wahba_output {
        quat,
        rssd,
        sensitivity,
        ..wahba_output::NONE
    };
    // SAFETY: the caller keeps to the header.
    unsafe { align(|| Model::Rotation, [a, b, weights], n, [quat, rssd, sensitivity], output) }
}

/// Finds the rigid motion that best moves the points b onto the points a: a = C b + translation.
///
/// Given: as for wahba_align_vectors.
///
/// Returned (each may be NULL if it is not wanted):
///   quat         4 values: C, as x y z w
///   translation  3 values
///   rmsd         the root of the weighted mean of the squared distances that remain
///
/// Status: as for wahba_align_vectors, but never WAHBA_NO_SENSITIVITY or WAHBA_ERROR_ZERO_VECTOR.
///
/// Reference: W. Kabsch, Acta Crystallographica A32, 922 (1976).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wahba_align_points(
    a: *const f64,
    b: *const f64,
    weights: *const f64,
    n: usize,
    quat: *mut f64,
    translation: *mut f64,
    rmsd: *mut f64,
) -> wahba_status {
    let output = |[quat, translation, rmsd]: [_; 3]| wahba_output {
        quat,
        translation,
        rmsd,
        ..wahba_output::NONE
    };
    // SAFETY: the caller keeps to the header.
    unsafe { align(|| Model::Rigid, [a, b, weights], n, [quat, translation, rmsd], output) }
}

/// As wahba_align_points, with the least-squares scale: a = scale C b + translation.
///
/// If all points b coincide, scale is 1.
///
/// Reference: S. Umeyama, IEEE Transactions on PAMI 13(4), 376 (1991).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wahba_align_points_scaled(
    a: *const f64,
    b: *const f64,
    weights: *const f64,
    n: usize,
    quat: *mut f64,
    translation: *mut f64,
    scale: *mut f64,
    rmsd: *mut f64,
) -> wahba_status {
    let output = |[quat, translation, scale, rmsd]: [_; 4]| wahba_output {
        quat,
        translation,
        scale,
        rmsd,
        ..wahba_output::NONE
    };
    // SAFETY: the caller keeps to the header.
    unsafe {
        align(|| Model::Similarity, [a, b, weights], n, [quat, translation, scale, rmsd], output)
    }
}

/// A short problem takes about as long as the checks and copies of the general path, so it is tried
/// first without them. `model` and `output` are closures so that each caller gets a kernel of its own.
///
/// # Safety
/// The pointers are as the header describes them.
#[inline(always)]
unsafe fn align<const N: usize>(
    model: impl Fn() -> Model + Copy,
    [a, b, weights]: [*const f64; 3],
    n: usize,
    arrays: [*mut f64; N],
    output: impl Fn([*mut f64; N]) -> wahba_output + Copy,
) -> wahba_status {
    let short = !COMPACT
        && solver::SHORT.contains(&n)
        && !(a.is_null() || b.is_null())
        && pointers::plainly_fit(
            [a, b, weights].into_iter().chain(arrays.map(<*mut f64>::cast_const)),
            3 * solver::SHORT.end,
        );
    let mut declined = false;
    if short {
        let _state = DefaultState::enter();
        let solved = caught(
            #[inline(always)]
            || {
                on_level!(isa => isa.apart(#[inline(always)] move || {
                    // SAFETY: by the caller, and the pointers have been checked.
                    let (pairs, mut columns) =
                        unsafe { (unchecked_pairs(a, b, weights, n), Arrays::unchecked(&output(arrays))) };
                    let (mut fit, request) = (Fit::filled(0.0), columns.request(model().into()));
                    let Ok(request) = request else { return false };
                    let solved = solver::solve_short(isa, &pairs, &request, &mut fit);
                    if solved {
                        columns.put_unique(&fit);
                    }
                    solved
                }))
            },
        );
        if solved == Ok(true) {
            return WAHBA_OK;
        }
        declined = solved.is_ok();
    }
    // SAFETY: by the caller.
    unsafe { align_any(model(), [a, b, weights], n, &output(arrays), declined) }
}

/// # Safety
/// As for [`align`].
#[inline(never)]
unsafe fn align_any(
    model: Model,
    [a, b, weights]: [*const f64; 3],
    n: usize,
    output: &wahba_output,
    declined: bool,
) -> wahba_status {
    let solve = if declined { solver::solve_declined } else { solver::solve };
    let fill = || {
        // SAFETY: by the caller.
        let (pairs, mut arrays) = unsafe {
            (packed_pairs(a, b, weights, n)?, Arrays::new(output, Order::default(), None)?)
        };
        let request = arrays.columns.request(model.into()).map_err(status_of)?;
        Ok(arrays.fill_one(|fit| solve(&pairs, None, &request, 1, fit)))
    };
    fill().unwrap_or_else(|status| status)
}
