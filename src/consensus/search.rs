//! The seeded search for the best placement. Each row of a sample narrows down the list that the
//! next is drawn from, so most wrong samples are never fitted.

use fastrand::Rng;

use super::list::{self, List, Pair};
use super::settle::{Rule, classify, placement};
use crate::lanes::{Lane, dot};
use crate::placement::Placement;
use crate::solver::{Family, Fit, Model, Request, Verdict};
use crate::views::Pairs;

/// The doubles of scratch memory for each row: three lists, and weights.
pub const WIDTH: usize = 3 * list::WIDTH + 1;
/// The most work for one problem, in visits of a row, which take about a nanosecond.
pub const BUDGET: usize = 150_000_000;
/// What other steps cost in that unit: any call, a fit, one that ties, and a row of a refit.
const CALL: usize = 30;
const FIT: usize = 250;
const TIE: usize = 5000;
const REFIT: usize = 5;

/// `ln 1000`: the search ends when a better fit would have been found 999 times in 1,000.
const CONFIDENCE: f64 = 6.9;
/// How often a trial that starts from inliers finds their fit.
const YIELD: f64 = 0.5;
/// Up to this many rows, fits overlap so much that a better one may lie among the best one's inliers.
/// They get at least [`LEAST_TRIALS`], from any row.
const FEW_ROWS: usize = 64;
const LEAST_TRIALS: usize = 24;
/// A sample's noise costs it some of its score. On a short list, one that reaches this share of the
/// best is refitted, and it is settled if it then reaches the second.
const PROMISING: [f64; 2] = [0.65, 0.9];

pub struct Search<'a> {
    rule: Rule,
    pool: &'a List<'a>,
    /// Scratch for the weights of inliers.
    weights: &'a mut [f64],
    random: Rng,
    budget: &'a mut usize,
    best: Option<Placement>,
    score: f64,
    /// The score that the trial at hand looks for.
    aim: f64,
    /// The rows of the sample so far.
    sample: [Pair; 3],
    /// The factors for `a` and `b` that make the threshold 1, and the scale too.
    units: [f64; 2],
}

impl Search<'_> {
    /// Searches as many of the rows as `room` has [`WIDTH`] for, with `start` as the first candidate.
    pub fn run(
        pairs: &Pairs,
        rule: &Rule,
        start: &Placement,
        room: &mut [f64],
        budget: &mut usize,
    ) -> Option<Placement> {
        let size = room.len() / WIDTH;
        let (weights, room) = room.split_at_mut(size);
        let mut lists = room.chunks_exact_mut(list::WIDTH * size).map(List::new);
        let (mut pool, mut lists) = (lists.next()?, [lists.next()?, lists.next()?]);
        pool.sample(pairs, true);
        let rule = Rule { request: Request::new(rule.request.family).placing_rows(), ..*rule };
        let mut search = Search {
            rule,
            pool: &pool,
            weights,
            random: Rng::with_seed(2),
            budget,
            best: None,
            score: 0.0,
            aim: 0.0,
            sample: Default::default(),
            units: [(1.0 / rule.threshold).min(f64::MAX); 2],
        };
        if pool.len() >= rule.sample_size() {
            search.settle(start);
            search.try_samples(&mut lists);
        }
        search.best
    }

    fn spend(&mut self, work: usize) {
        *self.budget = self.budget.saturating_sub(work + CALL);
    }

    fn try_samples(&mut self, lists: &mut [List; 2]) {
        let (model, few) = (self.rule.request.family.model, self.pool.len() <= FEW_ROWS);
        let (mut from, mut lists) = (self.pool, &mut lists[..]);
        if model == Model::Rotation {
            // The origin is an anchor that is always right.
            let (first, rest) = lists.split_at_mut(1);
            first[0].filter(from, &Pair::default(), self.units);
            (from, lists) = (&first[0], rest);
        }
        // The scale takes two rows before anything can be ruled out.
        let blind = if model == Model::Similarity { 2 } else { 1 };
        let to_the_blind = |share: f64| if blind == 2 { share * share } else { share };
        for trial in 1_usize.. {
            let found = trial as f64 * YIELD * to_the_blind(self.score / from.weight);
            let is_thorough = trial > if few { LEAST_TRIALS } else { 0 };
            // With few rows and no fit at all, every start has been tried many times over by then.
            let is_spent = trial as f64 > CONFIDENCE / YIELD * to_the_blind(from.len() as f64);
            if from.len() == 0
                || *self.budget == 0
                || (is_thorough && (found > CONFIDENCE || is_spent))
            {
                return;
            }
            // A fit with a small share of the rows takes many trials to come up, so the first
            // trials need not look as closely as that would take.
            let share =
                if blind == 2 { Lane::sqrt(1.0 / trial as f64) } else { 1.0 / trial as f64 };
            self.aim = if few { 0.0 } else { 0.5 * share * from.weight };
            for k in 0..blind {
                self.sample[k] = from.draw(&mut self.random);
            }
            self.spend(if from.pairs().is_weighted() { from.len() } else { 0 });
            // Any other fit has inliers of its own to start from.
            let is_explained = |pair: &Pair| {
                self.best.is_some_and(|best| best.distance(pair.a, pair.b) <= self.rule.threshold)
            };
            if !few && self.sample[..blind].iter().all(is_explained) {
                continue;
            }
            if blind == 1 || self.take_scale() {
                self.extend(from, lists, 0, blind);
            }
        }
    }

    /// From the first two rows, unless they are too close to tell it.
    fn take_scale(&mut self) -> bool {
        let [first, second, _] = self.sample;
        let length = |p: [f64; 3], q: [f64; 3]| {
            let apart = [0, 1, 2].map(|i| p[i] - q[i]);
            Lane::sqrt(dot(apart, apart))
        };
        let (a, b) = (length(first.a, second.a), length(first.b, second.b));
        self.units[1] = self.units[0] * (a / b);
        a > 2.0 * self.rule.threshold && b > 0.0
    }

    /// The sample has `drawn` rows, and `list` has been filtered by the first `used` of them.
    fn extend(&mut self, list: &List, spare: &mut [List], used: usize, drawn: usize) {
        let is_complete = drawn == self.rule.sample_size();
        if list.weight <= self.score.max(self.aim) {
            return;
        }
        // The last row of a sample would narrow the list for no further draw.
        if used + usize::from(is_complete) < drawn {
            let (narrower, spare) =
                spare.split_first_mut().expect("there is a list for each filter");
            narrower.filter(list, &self.sample[used], self.units);
            self.spend(list.len() + 2 * narrower.len());
            return self.extend(narrower, spare, used + 1, drawn);
        } else if is_complete {
            return self.try_sample(list);
        }
        // Enough draws to hit, most times, one of the rows that a better fit must have in this list.
        let taken: f64 = self.sample[..drawn].iter().map(|pair| pair.weight).sum();
        let mut draws = 0;
        while draws < 2 * list.len() && *self.budget > 0 {
            if draws as f64 * (self.score.max(self.aim) - taken) >= list.weight {
                break;
            }
            draws += 1;
            self.sample[drawn] = list.draw(&mut self.random);
            self.spend(if list.pairs().is_weighted() { list.len() } else { 0 });
            if !self.sample[..drawn].contains(&self.sample[drawn]) {
                self.extend(list, spare, used, drawn + 1);
            }
        }
    }

    /// Fits the sample. It is too small to tell a mirror, so if those are allowed it is fitted both ways.
    fn try_sample(&mut self, list: &List) {
        let (family, size) = (self.rule.request.family, self.rule.sample_size());
        let request = Request::new(Family { mirrors: false, ..family }).placing_rows();
        let (a, mut b) = (self.sample.map(|pair| pair.a), self.sample.map(|pair| pair.b));
        let coordinate = family.axis.map_or(0, |axis| axis.plane()[0]);
        let mut fit = Fit::filled(0.0);
        for mirrored in 0..=usize::from(family.mirrors) {
            let verdict = Rule { request, ..self.rule }.fit(
                &Pairs::packed(&a[..size], &b, None),
                None,
                &mut fit,
            );
            self.spend(if verdict == Some(Verdict::Unique) { FIT } else { TIE });
            if verdict.is_some() {
                let found = placement(&fit);
                self.try_placement(
                    list,
                    &if mirrored == 1 { found.after_reflecting(coordinate) } else { found },
                );
            }
            b.iter_mut().for_each(|b| b[coordinate] = -b[coordinate]);
        }
    }

    fn try_placement(&mut self, list: &List, found: &Placement) {
        let (pairs, threshold) = (list.pairs(), self.rule.threshold);
        self.spend(2 * list.len());
        let tally = classify(&pairs, found, threshold, self.weights);
        if tally.score > self.score {
            return self.settle(found);
        }
        if list.len() <= FEW_ROWS
            && tally.score > PROMISING[0] * self.score
            && tally.inliers > self.rule.sample_size()
        {
            let mut fit = Fit::filled(0.0);
            let verdict =
                self.rule.fit(&pairs.weighted(&self.weights[..list.len()]), None, &mut fit);
            self.spend(
                REFIT * list.len() + if verdict == Some(Verdict::Unique) { FIT } else { TIE },
            );
            if verdict.is_some()
                && classify(&pairs, &placement(&fit), threshold, self.weights).score
                    > PROMISING[1] * self.score
            {
                self.settle(&placement(&fit));
            }
        }
    }

    /// Settles on the whole pool, and keeps the result if it is the best so far.
    fn settle(&mut self, start: &Placement) {
        let (pairs, mut start) = (self.pool.pairs(), *start);
        // A few inliers can be stuck without others that lie just outside, so those get a second round.
        for reach in [1.0, 2.0] {
            let (weights, mut refits) = (&mut self.weights[..pairs.len()], 0);
            let tally = classify(&pairs, &start, reach * self.rule.threshold, weights);
            let settled = self.rule.settle_from(&pairs, None, tally, weights, &mut refits);
            let is_unique =
                settled.as_ref().is_none_or(|settled| settled.verdict == Verdict::Unique);
            self.spend(
                2 * pairs.len()
                    + refits * (REFIT * pairs.len() + if is_unique { FIT } else { TIE }),
            );
            let Some(settled) = settled else { return };
            start = placement(&settled.fit);
            if settled.tally.score > self.score || self.best.is_none() {
                (self.best, self.score) = (Some(start), settled.tally.score);
            }
            if settled.tally.inliers > FEW_ROWS {
                return;
            }
        }
    }
}
