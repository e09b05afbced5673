//! How many fits with as many inliers wrong matches alone would be expected to give.

use fastrand::Rng;
use libm::{exp, lgamma, log, log1p, sqrt};

use super::settle::Rule;
use crate::lanes::{exponent, power_of_two};
use crate::placement::Placement;
use crate::views::Pairs;

/// Up to this many rows, every wrong match is tried. With more, they are drawn in rounds that double.
const EVERY_MATCH: usize = 64;
const ROUNDS: core::ops::RangeInclusive<u32> = 9..=19;
/// A share is read from no fewer matches than this, if need be at a multiple of the threshold.
const LEAST_HITS: usize = 4;
/// Those multiples are powers of two, and there are this many.
const OCTAVES: usize = 64;
/// A chance this low needs no more digits.
const NEGLIGIBLE: f64 = 1e-12;

/// `rows` are all `n` rows that count, or a sample of them.
pub fn of(rows: &Pairs, placement: &Placement, rule: &Rule, n: usize, inliers: usize) -> f64 {
    let size = rule.sample_size();
    if n <= size {
        return 1.0;
    }
    let expected = |share: f64| {
        exp(log_choose(n, size) + log_tail(n - size, inliers.saturating_sub(size), share))
    };
    let mut matches = Mismatches { by_octave: [0; OCTAVES], tried: 0 };
    let distance =
        |i: usize, j: usize| placement.distance(rows.a.row(i), rows.b.row(j)) / rule.threshold;
    if rows.len() <= EVERY_MATCH {
        for i in 0..rows.len() {
            (0..rows.len()).filter(|&j| j != i).for_each(|j| matches.add(distance(i, j)));
        }
        return expected(matches.share(0.0));
    }
    let (mut random, len) = (Rng::with_seed(3), rows.len() as u32);
    for round in ROUNDS {
        for _ in 0..1 << round {
            let (i, step) = (random.u32(0..len), random.u32(1..len));
            matches.add(distance(
                i as usize,
                (if i + step < len { i + step } else { i + step - len }) as usize,
            ));
        }
        if expected(matches.share(6.0)) < NEGLIGIBLE {
            break;
        }
    }
    expected(matches.share(1.0))
}

struct Mismatches {
    /// Entry `k` counts those within `2^k` thresholds, and not within half of that.
    by_octave: [usize; OCTAVES],
    tried: usize,
}

impl Mismatches {
    fn add(&mut self, distance: f64) {
        let octave = if distance <= 1.0 { 0 } else { exponent(distance) as usize + 1 };
        self.by_octave[octave.min(OCTAVES - 1)] += 1;
        self.tried += 1;
    }

    /// The share within the threshold, plus this many of its standard errors. Where there are too few
    /// to count, it is scaled down from a wider reach as for points on a surface, which errs on the
    /// high side for points in space.
    fn share(&self, errors: f64) -> f64 {
        let (mut hits, mut share) = (0, 0.0);
        for (octave, count) in (0..).zip(self.by_octave) {
            hits += count;
            let estimate = (hits as f64 + errors * sqrt(hits as f64)) * power_of_two(-2 * octave);
            share = estimate.max(share);
            if hits >= LEAST_HITS.min(self.tried) {
                break;
            }
        }
        share / self.tried as f64
    }
}

fn log_choose(n: usize, k: usize) -> f64 {
    lgamma(n as f64 + 1.0) - lgamma(k as f64 + 1.0) - lgamma((n - k) as f64 + 1.0)
}

/// `ln P[Binomial(n, share) ≥ least]`. Up to the mean the probability is at least a half, and is taken as 1.
fn log_tail(n: usize, least: usize, share: f64) -> f64 {
    if least as f64 <= share * n as f64 {
        return 0.0;
    }
    let (mut sum, mut term) = (1.0, 1.0);
    for k in least..n {
        term *= (n - k) as f64 / (k + 1) as f64 * share / (1.0 - share);
        sum += term;
        if term < 1e-9 * sum {
            break;
        }
    }
    log_choose(n, least) + least as f64 * log(share) + (n - least) as f64 * log1p(-share) + log(sum)
}

#[test]
fn the_tail_is_that_of_the_binomial_distribution() {
    // 8, 9 or 10 heads in 10 throws: (45 + 10 + 1) / 1024.
    assert!((exp(log_tail(10, 8, 0.5)) - 56.0 / 1024.0).abs() < 1e-12);
    assert!((exp(log_tail(2, 1, 0.1)) - 0.19).abs() < 1e-12);
}
