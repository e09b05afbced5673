//! Many problems: a group of them shares the lanes of the fast tiers, and threads share the groups.

use std::ops::Range;

use super::{Fit, Outcome, Request, exact, fast};
use crate::host::threads::{self, ROWS_PER_THREAD};
use crate::lanes::{Isa, Vector, on_level};
use crate::passes::{EachAlong, Moments, Reference, Stage};
use crate::views::Problems;

/// Solving one problem costs about as much as summing this many rows.
const ROWS_PER_SOLVE: usize = 24;
/// A group has at most this many rows in all, so that a second pass finds them in the cache.
const ROWS_PER_GROUP: usize = 1 << 14;

/// Where the results of consecutive problems go. Indices count from its own first problem.
pub trait Sink: Send + Sized {
    /// The first `count` lanes are the unique results of the problems from `first` on.
    fn put_group<V: Vector>(&mut self, first: usize, count: usize, fits: &Fit<V>);
    /// Replaces whatever was put for this problem. `fit` holds anything after an error.
    fn put(&mut self, problem: usize, outcome: Outcome, fit: &Fit<f64>);
    /// Cuts off the first `count` problems.
    fn split_off_front(&mut self, count: usize) -> Self;
}

/// Solves at least one problem of at least one row, in the default floating-point state.
pub fn solve_batch<K: Sink>(problems: &Problems, request: &Request, threads: usize, mut sink: K) {
    if problems.count == 1 {
        let mut fit = Fit::filled(0.0);
        let outcome =
            super::solve(&problems.pairs(0), problems.measure(0), request, threads, &mut fit);
        return sink.put(0, outcome, &fit);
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
        if !self.is_short() {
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
        let mut stage = Stage::new(self.isa);
        let mut fits = Fit::filled(S::Wide::all(self.isa, 0.0));
        let group = self.group_size();
        for first in range.clone().step_by(group) {
            let count = group.min(range.end - first);
            let solved = match (self.is_short(), self.request.model.is_centred()) {
                (true, false) => self.solve_across::<false>(&mut stage, first, &mut fits),
                (true, true) => self.solve_across::<true>(&mut stage, first, &mut fits),
                (false, _) => self.solve_along(first, count, &mut fits),
            };
            sink.put_group(first - range.start, count, &fits);
            let mut declined = !solved & ((1 << count) - 1);
            while declined != 0 {
                let problem = first + declined.trailing_zeros() as usize;
                declined &= declined - 1;
                let (pairs, measure) =
                    (self.problems.pairs(problem), self.problems.measure(problem));
                let mut fit = Fit::filled(0.0);
                let outcome = exact::solve(&pairs, measure, self.request, self.threads, &mut fit);
                sink.put(problem - range.start, outcome, &fit);
            }
        }
    }

    /// Returns a bit for each lane that is solved, as does the next.
    fn solve_across<const CENTRED: bool>(
        &self,
        stage: &mut Stage<S>,
        first: usize,
        fits: &mut Fit<S::Wide>,
    ) -> u64 {
        self.isa.apart(
            #[inline(always)]
            || {
                self.isa.align_frame();
                let rows = stage.load(self.problems, first);
                S::Wide::bits(fast::solve(&rows, Moments::of(&rows, CENTRED), self.request, fits))
            },
        )
    }

    fn solve_along(&self, first: usize, count: usize, fits: &mut Fit<S::Wide>) -> u64 {
        let rows = EachAlong {
            isa: self.isa,
            problems: self.problems,
            first,
            count,
            threads: self.threads,
        };
        let moments = match &self.reference {
            None => self.moments(&rows, None),
            Some((reference, false)) => self.moments(&rows, Some(reference)),
            Some((reference, true)) => self
                .moments(&EachAlong { problems: &self.problems.swapped(), ..rows }, Some(reference))
                .swapped(),
        };
        self.isa.apart(
            #[inline(always)]
            || S::Wide::bits(fast::solve(&rows, moments, self.request, fits)),
        )
    }

    fn moments(&self, rows: &EachAlong<S>, reference: Option<&Reference>) -> Moments<S::Wide> {
        let centred = self.request.model.is_centred();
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
        let rows = EachAlong {
            isa: self.isa,
            problems: &alone,
            first: 0,
            count: 1,
            threads: self.threads,
        };
        Some((self.moments(&rows, None).reference(), !b.is_shared()))
    }
}
