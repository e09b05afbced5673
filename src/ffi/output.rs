//! From results to the caller's arrays.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicU64, Ordering};

use libc::{ptrdiff_t, size_t};

use super::input::Flags;
use super::status::*;
use super::{Checked, boundary, pointers};
use crate::error::Error;
use crate::lanes::Vector;
use crate::solver::{Fit, Model, Outcome, Request, Sink, Verdict};

/// Where results go: packed arrays with one entry per problem. Start from all zeros, and set size
/// and the outputs you want. What is NULL is not computed. No array may overlap another, or the input.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct wahba_output {
    /// sizeof(wahba_output). It lets later releases append fields.
    pub size: size_t,
    /// 4 per problem.
    pub quat: *mut f64,
    /// 9 per problem: the rotation C alone, without the scale.
    pub matrix: *mut f64,
    /// 3 per problem. It is 0 in the rotation model.
    pub translation: *mut f64,
    /// It is 1 but for the similarity model.
    pub scale: *mut f64,
    pub rssd: *mut f64,
    pub rmsd: *mut f64,
    /// 9 per problem.
    pub sensitivity: *mut f64,
    /// 9 per problem.
    pub covariance: *mut f64,
    /// The status of each problem.
    pub status: *mut wahba_status,
    /// The first row at fault in each problem, counted from 0, or -1.
    pub bad_row: *mut ptrdiff_t,
}

impl wahba_output {
    pub(super) const NONE: Self = Self {
        size: size_of::<Self>(),
        quat: null_mut(),
        matrix: null_mut(),
        translation: null_mut(),
        scale: null_mut(),
        rssd: null_mut(),
        rmsd: null_mut(),
        sensitivity: null_mut(),
        covariance: null_mut(),
        status: null_mut(),
        bad_row: null_mut(),
    };
}

/// Checked output arrays for `count` problems.
#[derive(Clone, Copy)]
pub(super) struct Arrays {
    output: wahba_output,
    flags: Flags,
    count: usize,
}

impl Arrays {
    /// # Safety
    /// If the checks pass, each array that is not NULL stays writable for `count` problems.
    #[inline(always)]
    pub unsafe fn new(output: wahba_output, flags: Flags, count: usize) -> Checked<Self> {
        pointers::ensure(count <= isize::MAX as usize / size_of::<[f64; 9]>())?;
        let wahba_output {
            quat,
            matrix,
            translation,
            scale,
            rssd,
            rmsd,
            sensitivity,
            covariance,
            ..
        } = output;
        macro_rules! check {
            ($($array:expr, $width:literal;)*) => { $(pointers::array($array, $width * count)?;)* };
        }
        check!(quat, 4; matrix, 9; translation, 3; scale, 1; rssd, 1; rmsd, 1; sensitivity, 9; covariance, 9;);
        check!(output.status, 1; output.bad_row, 1;);
        Ok(Self { output, flags, count })
    }

    #[inline(always)]
    pub fn request(&self, model: Model) -> Request {
        let output = &self.output;
        Request {
            model,
            rotation: !(output.quat.is_null() && output.translation.is_null()),
            matrix: !output.matrix.is_null(),
            residual: !(output.rssd.is_null() && output.rmsd.is_null()),
            uncertainty: self.wants_uncertainty(),
        }
    }

    /// Runs `solve` within the boundary. If it panics, every problem is marked as failed.
    #[inline(always)]
    pub fn filled_by(&self, solve: impl FnOnce() -> Checked<wahba_status>) -> wahba_status {
        let status = boundary(solve);
        if status == WAHBA_ERROR_INTERNAL {
            (0..self.count).for_each(|problem| self.fail(problem, status, -1));
        }
        status
    }

    /// Writes one problem's outputs, and returns its status.
    #[inline(always)]
    pub fn put(&self, problem: usize, outcome: Outcome, fit: &Fit<f64>) -> wahba_status {
        let overflows = |array: *mut f64, m: &[[f64; 3]; 3]| {
            !array.is_null() && !m.as_flattened().iter().all(|x| x.is_finite())
        };
        let status = match outcome {
            Ok(Verdict::Unique)
                if overflows(self.output.sensitivity, &fit.sensitivity)
                    || overflows(self.output.covariance, &fit.covariance) =>
            {
                return self.refuse(problem, Error::Range);
            }
            Ok(Verdict::Pinned) if self.wants_uncertainty() => WAHBA_NO_SENSITIVITY,
            Ok(Verdict::Unique | Verdict::Pinned) => WAHBA_OK,
            Ok(Verdict::NotUnique) => WAHBA_NOT_UNIQUE,
            Err(error) => return self.refuse(problem, error),
        };
        self.write(problem, 1, fit, |value, _| *value, status, -1);
        status
    }

    #[inline(always)]
    fn wants_uncertainty(&self) -> bool {
        !(self.output.sensitivity.is_null() && self.output.covariance.is_null())
    }

    #[inline(always)]
    fn refuse(&self, problem: usize, error: Error) -> wahba_status {
        let status = status_of(error);
        self.fail(problem, status, wahba_fault::of(Some(error)).row);
        status
    }

    // By value, so that the arrays of a plain call can stay in registers on the usual path.
    #[cold]
    fn fail(self, problem: usize, status: wahba_status, row: ptrdiff_t) {
        self.write(problem, 1, &Fit::filled(f64::NAN), |value, _| *value, status, row);
    }

    /// Writes `count` problems from `first` on, whose numbers `pick` takes from `fit`.
    #[inline(always)]
    fn write<T>(
        &self,
        first: usize,
        count: usize,
        fit: &Fit<T>,
        pick: impl Fn(&T, usize) -> f64,
        status: wahba_status,
        row: ptrdiff_t,
    ) {
        assert!(first + count <= self.count);
        let (output, flags) = (&self.output, self.flags);
        macro_rules! fill {
            ($array:expr, |$k:pat_param| $entry:expr) => {
                if !$array.is_null() {
                    for k in 0..count {
                        let $k = k;
                        let entry = $entry;
                        // SAFETY: the array has such an entry for each problem, by `new`.
                        unsafe { put_entry($array.cast(), first + k, entry) };
                    }
                }
            };
        }
        fill!(output.quat, |k| flags.quat(&fit.quat).map(|x| pick(x, k)));
        fill!(output.matrix, |k| flags.matrix(&fit.matrix).map(|x| pick(x, k)));
        fill!(output.translation, |k| fit.translation.each_ref().map(|x| pick(x, k)));
        fill!(output.scale, |k| pick(&fit.scale, k));
        fill!(output.rssd, |k| pick(&fit.rssd, k));
        fill!(output.rmsd, |k| pick(&fit.rmsd, k));
        fill!(output.sensitivity, |k| Flags::default()
            .matrix(&fit.sensitivity)
            .map(|x| pick(x, k)));
        fill!(output.covariance, |k| Flags::default().matrix(&fit.covariance).map(|x| pick(x, k)));
        fill!(output.status, |_| status);
        fill!(output.bad_row, |_| row);
    }
}

/// # Safety
/// `array` has room for entry `index`.
#[inline(always)]
unsafe fn put_entry<E>(array: *mut E, index: usize, entry: E) {
    // SAFETY: by the caller.
    unsafe { array.add(index).write(entry) }
}

/// The first error of a batch, else its first warning: the least of the keys that are noted.
pub(super) struct Summary(AtomicU64);

impl Summary {
    const WARNING: u64 = 1 << 63;

    pub fn new() -> Self {
        Self(AtomicU64::new(u64::MAX))
    }

    fn note(&self, problem: usize, status: wahba_status) {
        let class = if status > 0 { Self::WARNING } else { 0 };
        self.0.fetch_min(
            class | (problem as u64) << 4 | u64::from(status.unsigned_abs()),
            Ordering::Relaxed,
        );
    }

    pub fn status(self) -> wahba_status {
        match self.0.into_inner() {
            u64::MAX => WAHBA_OK,
            key if key >= Self::WARNING => (key & 15) as wahba_status,
            key => -((key & 15) as wahba_status),
        }
    }
}

/// The part of the arrays from problem `first` on.
pub(super) struct Part<'a> {
    pub arrays: &'a Arrays,
    pub summary: &'a Summary,
    pub first: usize,
}

// SAFETY: each thread is given the part for its own problems, and writes to no others.
unsafe impl Send for Part<'_> {}

impl Sink for Part<'_> {
    #[inline(always)]
    fn put_group<V: Vector>(&mut self, first: usize, count: usize, fits: &Fit<V>) {
        self.arrays.write(
            self.first + first,
            count.min(V::LANES),
            fits,
            |lanes, k| lanes.lanes()[k],
            WAHBA_OK,
            -1,
        );
    }

    fn put(&mut self, problem: usize, outcome: Outcome, fit: &Fit<f64>) {
        let status = self.arrays.put(self.first + problem, outcome, fit);
        if status != WAHBA_OK {
            self.summary.note(self.first + problem, status);
        }
    }

    fn split_off_front(&mut self, count: usize) -> Self {
        self.first += count;
        Self { first: self.first - count, ..*self }
    }
}
