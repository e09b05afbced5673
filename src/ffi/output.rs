//! From results to the caller's arrays.

use core::ptr::null_mut;
use core::sync::atomic::{AtomicUsize, Ordering};

use super::input::Flags;
use super::status::*;
use super::{Checked, caught, pointers};
use crate::error::Error;
use crate::host::float_state::DefaultState;
use crate::lanes::Vector;
use crate::solver::{Fit, Model, Outcome, Request, Sink, Verdict};

/// Where results go: packed arrays with one entry per problem. Start from all zeros, and set size
/// and the outputs you want. What is NULL is not computed. No array may overlap another, or the input.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct wahba_output {
    /// sizeof(wahba_output). It lets later releases append fields.
    pub size: usize,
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
    pub bad_row: *mut isize,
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

    /// For one problem, with no flags.
    ///
    /// # Safety
    /// [`new`](Self::new) would accept the arrays, and what it asks of its caller holds.
    #[inline(always)]
    pub unsafe fn unchecked(output: wahba_output) -> Self {
        Self { output, flags: Flags::default(), count: 1 }
    }

    /// Writes the one problem's result from the fast tiers, whose outputs cannot overflow.
    #[inline(always)]
    pub fn put_unique(&self, fit: &Fit<f64>) {
        self.write(0, 1, fit, |value, _| *value, WAHBA_OK, -1);
    }

    #[inline(always)]
    pub fn request(&self, model: Model) -> Request {
        let output = &self.output;
        Request {
            model,
            quat: !output.quat.is_null(),
            matrix: !output.matrix.is_null(),
            translation: !output.translation.is_null(),
            scale: !output.scale.is_null(),
            rssd: !output.rssd.is_null(),
            rmsd: !output.rmsd.is_null(),
            uncertainty: self.wants_uncertainty(),
        }
    }

    /// Solves one problem and writes it. Only `solve` is behind the panic boundary, so that the
    /// compiler sees which outputs a plain call can have.
    #[inline(always)]
    pub fn fill_one(
        &self,
        model: Model,
        solve: impl FnOnce(&Request, &mut Fit<f64>) -> Outcome,
    ) -> wahba_status {
        let _state = DefaultState::enter();
        let request = self.request(model);
        let mut fit = Fit::filled(0.0);
        // Matched in place: a copy would read the verdict wider than it was written, and stall.
        let mut outcome = Ok(Verdict::Unique);
        let finished = caught(
            #[inline(always)]
            || match solve(&request, &mut fit) {
                Ok(Verdict::Unique) => {}
                unusual => outcome = unusual,
            },
        );
        match (finished, outcome) {
            (Err(status), _) => self.fail(0, status, -1),
            (_, Err(Error::Empty)) => WAHBA_ERROR_EMPTY,
            _ => self.put(0, outcome, &fit),
        }
    }

    /// Solves a batch and writes it.
    #[inline(never)]
    pub fn fill_all(self, model: Model, solve: impl FnOnce(&Request, Part)) -> wahba_status {
        let _state = DefaultState::enter();
        let summary = Summary::new();
        match caught(|| {
            solve(&self.request(model), Part { arrays: &self, summary: &summary, first: 0 })
        }) {
            Ok(()) => summary.status(),
            Err(status) => {
                (0..self.count).fold(status, |status, problem| self.fail(problem, status, -1))
            }
        }
    }

    /// Writes one problem's outputs, and returns its status.
    #[inline(always)]
    fn put(&self, problem: usize, outcome: Outcome, fit: &Fit<f64>) -> wahba_status {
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
        self.fail(problem, status_of(error), wahba_fault::of(Some(error)).row)
    }

    // By value, so that the arrays of a plain call can stay in registers on the usual path.
    #[cold]
    fn fail(self, problem: usize, status: wahba_status, row: isize) -> wahba_status {
        self.write(problem, 1, &Fit::filled(f64::NAN), |value, _| *value, status, row);
        status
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
        row: isize,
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

/// The first error of a batch, and its first warning, by the least key that is noted for each.
struct Summary([AtomicUsize; 2]);

impl Summary {
    /// A key is the problem times this, plus the size of its status. `Arrays::new` leaves the room.
    const STATUSES: usize = 16;

    fn new() -> Self {
        Self([const { AtomicUsize::new(usize::MAX) }; 2])
    }

    fn note(&self, problem: usize, status: wahba_status) {
        let key = problem * Self::STATUSES + status.unsigned_abs() as usize;
        self.0[usize::from(status > 0)].fetch_min(key, Ordering::Relaxed);
    }

    fn status(self) -> wahba_status {
        match self.0.map(AtomicUsize::into_inner) {
            [usize::MAX, usize::MAX] => WAHBA_OK,
            [usize::MAX, warning] => (warning % Self::STATUSES) as wahba_status,
            [error, _] => -((error % Self::STATUSES) as wahba_status),
        }
    }
}

/// The part of the arrays from problem `first` on.
pub(super) struct Part<'a> {
    arrays: &'a Arrays,
    summary: &'a Summary,
    first: usize,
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
