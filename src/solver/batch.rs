//! Many problems: a group of them shares the lanes of the fast tiers, and threads share the groups.

use core::ops::Range;

use super::fast::{self, axial};
use super::{Fit, Outcome, Request, Verdict, exact};
use crate::host::COMPACT;
use crate::host::threads::{self, ROWS_PER_THREAD};
use crate::lanes::{ByComponent, Isa, Vector, on_level};
use crate::passes::{EachAlong, Moments, Reference, Rows, Stage};
use crate::views::Problems;

/// Solving one problem costs about as much as summing this many rows.
const ROWS_PER_SOLVE: usize = 24;
/// A group has at most this many rows in all, so that a second pass finds them in the cache.
const ROWS_PER_GROUP: usize = 1 << 14;

/// Where the results of consecutive problems go. Indices count from its own first problem.
pub trait Sink: Send + Sized {
    /// The first `count` lanes are for the problems from `first` on. Those with a bit in `solved` are
    /// unique results, and the others will be put again.
    fn put_group<V: Vector>(&mut self, first: usize, count: usize, solved: u64, fits: &Fit<V>);
    /// Replaces whatever was put for this problem. `fit` holds anything after an error.
    fn put(&mut self, problem: usize, outcome: Outcome, fit: &Fit<f64>);
    /// Cuts off the first `count` problems.
    fn split_off_front(&mut self, count: usize) -> Self;
}

/// Solves at least one problem of at least one row, in the default floating-point state.
pub fn solve_batch<K: Sink>(problems: &Problems, request: &Request, threads: usize, mut sink: K) {
    if COMPACT || problems.count == 1 {
        let mut fit = Fit::filled(0.0);
        for problem in 0..problems.count {
            let (pairs, measure) = (problems.pairs(problem), problems.measure(problem));
            sink.put(problem, super::solve(&pairs, measure, request, threads, &mut fit), &fit);
        }
        return;
    }
    on_level!(isa => Job { isa, problems, request, reference: None, threads }.run(sink));
}

struct Job<'a, S> {
    isa: S,
    problems: &'a Problems<'a>,
    request: &'a Request,
    /// The sums of a side that all problems share, and whether that side is `a`.
    reference: Option<(Reference, bool)>,
    /// For the rows of one problem.
    threads: usize,
}

impl<S: Isa> Job<'_, S> {
    fn run<K: Sink>(mut self, mut sink: K) {
        let (count, cost) = (self.problems.count, self.problems.rows() + ROWS_PER_SOLVE);
        if !self.is_short() && !self.problems.skip_nan && self.request.family.axis.is_none() {
            self.reference = self.shared_side();
        }
        // Lanes do not depend on each other, nor sums on their threads, so this choice changes no bit.
        let workers = threads::worth(self.threads, count.saturating_mul(cost));
        if workers == 1 || (count < 4 * workers && cost > 2 * ROWS_PER_THREAD) {
            return self.solve(0..count, &mut sink);
        }
        self.threads = 1;
        let share = (ROWS_PER_THREAD / 4).div_ceil(cost).next_multiple_of(self.group_size());
        let tasks = (0..count).step_by(share).map(|first| first..count.min(first + share));
        let tasks = tasks.map(move |range| (sink.split_off_front(range.len()), range));
        threads::for_each(workers, tasks, |(mut sink, range)| self.solve(range, &mut sink));
    }

    fn is_short(&self) -> bool {
        self.problems.rows() <= Stage::<S>::ROWS
    }

    fn group_size(&self) -> usize {
        (ROWS_PER_GROUP / self.problems.rows()).clamp(1, S::Wide::LANES)
    }

    #[inline(never)]
    fn solve<K: Sink>(&self, range: Range<usize>, sink: &mut K) {
        let (mut stage, mut queue) = (
            self.isa.apart(
                #[inline(always)]
                || Stage::new(self.isa),
            ),
            exact::Queue::default(),
        );
        let mut fits = self.isa.apart(
            #[inline(always)]
            || Fit::filled(S::Wide::all(self.isa, 0.0)),
        );
        let (group, problems, request) = (self.group_size(), self.problems, self.request);
        let axial = axial::verdict(request.family, problems.rows(), problems.weights.is_some());
        let put = |sink: &mut K, problem: usize, outcome: Outcome, fit: &mut Fit<f64>| {
            if outcome.is_ok() {
                fit.make_exact_if_identical(&problems.pairs(problem), problems.measure(problem));
            }
            sink.put(problem - range.start, outcome, fit);
        };
        for first in range.clone().step_by(group) {
            let count = group.min(range.end - first);
            let [solved, alike] = match (self.is_short(), request.is_centred()) {
                _ if request.family.axis.is_some() => {
                    self.solve_axial(&mut stage, first, count, !0, &mut fits)
                }
                (true, false) => self.solve_across::<false>(&mut stage, first, &mut fits),
                (true, true) => self.solve_across::<true>(&mut stage, first, &mut fits),
                (false, _) => self.solve_along(first, count, &mut fits),
            };
            sink.put_group(first - range.start, count, solved, &fits);
            let all = (1 << count) - 1;
            if solved & !alike & all == all {
                continue;
            }
            for lane in lanes(solved & alike & all) {
                put(sink, first + lane, Ok(Verdict::Unique), &mut fits.lane(lane));
            }
            let mut declined = !solved & all;
            if axial == Some(Verdict::Pinned) && declined != 0 {
                let pinned =
                    declined & self.solve_axial(&mut stage, first, count, declined, &mut fits)[0];
                for lane in lanes(pinned) {
                    put(sink, first + lane, Ok(Verdict::Pinned), &mut fits.lane(lane));
                }
                declined &= !pinned;
            }
            for problem in lanes(declined).map(|lane| first + lane) {
                let rows = (&problems.pairs(problem), problems.measure(problem));
                if let Err(error) = queue.push(problem, rows, request, self.threads) {
                    put(sink, problem, Err(error), &mut Fit::filled(0.0));
                }
                if queue.is_full() {
                    queue.flush(request, |problem, outcome, fit| put(sink, problem, outcome, fit));
                }
            }
        }
        queue.flush(request, |problem, outcome, fit| put(sink, problem, outcome, fit));
    }

    /// Returns a bit for each lane that is solved, and one for each whose sets may be identical.
    #[inline(always)]
    fn solve_free(
        &self,
        rows: &impl Rows<S::Wide, Xyz = ByComponent<S::Wide>>,
        moments: Moments<ByComponent<S::Wide>>,
        fits: &mut Fit<S::Wide>,
    ) -> [u64; 2] {
        let alike = S::Wide::bits(moments.nearly_identical());
        [S::Wide::bits(fast::solve(rows, moments, self.request, fits)), alike]
    }

    fn solve_across<const CENTRED: bool>(
        &self,
        stage: &mut Stage<S>,
        first: usize,
        fits: &mut Fit<S::Wide>,
    ) -> [u64; 2] {
        self.isa.apart(
            #[inline(always)]
            || {
                self.isa.align_frame();
                stage.load(self.problems, first);
                let rows = stage.rows(self.problems, first);
                self.solve_free(&rows, Moments::of(&rows, CENTRED), fits)
            },
        )
    }

    fn solve_along(&self, first: usize, count: usize, fits: &mut Fit<S::Wide>) -> [u64; 2] {
        let rows = self.along(first, count);
        let moments = match &self.reference {
            None => self.moments(&rows, None),
            Some((reference, false)) => self.moments(&rows, Some(reference)),
            Some((reference, true)) => self
                .moments(&EachAlong { problems: &self.problems.swapped(), ..rows }, Some(reference))
                .swapped(),
        };
        self.isa.apart(
            #[inline(always)]
            || self.solve_free(&rows, moments, fits),
        )
    }

    /// Returns the same bits. Short problems with no axis have been tried, and are on the stage already.
    fn solve_axial(
        &self,
        stage: &mut Stage<S>,
        first: usize,
        count: usize,
        candidates: u64,
        fits: &mut Fit<S::Wide>,
    ) -> [u64; 2] {
        macro_rules! solve {
            ($rows:expr) => {
                self.isa.apart(
                    #[inline(always)]
                    || {
                        let masks = axial::solve(&$rows, candidates, self.request, fits);
                        [S::Wide::bits(masks[0]), S::Wide::bits(masks[1])]
                    },
                )
            };
        }
        if !self.is_short() {
            return solve!(self.along(first, count));
        }
        solve!({
            if self.request.family.axis.is_some() {
                stage.load(self.problems, first);
            }
            stage.rows(self.problems, first)
        })
    }

    #[inline(always)]
    fn along(&self, first: usize, count: usize) -> EachAlong<'_, S> {
        EachAlong { isa: self.isa, problems: self.problems, first, count, threads: self.threads }
    }

    fn moments(
        &self,
        rows: &EachAlong<S>,
        reference: Option<&Reference>,
    ) -> Moments<ByComponent<S::Wide>> {
        let centred = self.request.is_centred();
        self.isa.apart(
            #[inline(always)]
            || match reference {
                Some(reference) => Moments::against(rows, centred, reference),
                None => Moments::of(rows, centred),
            },
        )
    }

    fn shared_side(&self) -> Option<(Reference, bool)> {
        let Problems { a, b, weights, .. } = *self.problems;
        let shared = [b, a]
            .into_iter()
            .find(|side| side.is_shared() && weights.is_none_or(|w| w.is_shared()))?;
        let alone = Problems { a: shared, b: shared, ..*self.problems };
        let rows = EachAlong { problems: &alone, ..self.along(0, 1) };
        let moments = self.moments(&rows, None);
        let reference = self.isa.apart(
            #[inline(always)]
            || moments.reference(),
        );
        Some((reference, !b.is_shared()))
    }
}

/// The indices of the bits that are set.
#[inline(always)]
pub fn lanes(mut bits: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}
