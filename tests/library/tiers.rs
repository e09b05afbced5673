//! The fast tiers accept a result by error estimates. This holds the estimates to the exact tier.
//!
//! After a change to them, run it at length and look at the margins:
//! `WAHBA_ROUNDS=2000000 cargo test --test library tiers -- --nocapture`

use wahba::{Batch, Vectors};

use crate::expected::Expected;
use crate::random::{MODELS, Random};

#[test]
fn accepted_results_keep_the_bounds() {
    let rounds = std::env::var("WAHBA_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap());
    let mut random = Random::new(11);
    let mut worst = [0.0_f64; 5];
    for round in 0..rounds {
        let longest =
            random.one_of(&[3, 3, 8, 40, 40, 300, if round % 16 == 0 { 5000 } else { 3 }]);
        let n = 2 + random.below(longest);
        let problem = random.awkward(MODELS[round % 3], n, round % 2 == 0);
        let expected = Expected::by_sums(&problem);
        if expected.unique == Some(false) {
            continue;
        }
        let twice = problem.a.repeat(2);
        let batch = Batch::new(problem.model, Vectors::batch(&twice, n).unwrap(), &problem.b);
        let batch = problem.weights.as_ref().map_or(batch, |weights| batch.weights(weights));
        for fit in [problem.solve().unwrap(), batch.solve().unwrap()[1].unwrap()] {
            expected.check(&problem, &fit, (round, n));
            worst = std::array::from_fn(|k| worst[k].max(expected.errors(&problem, &fit)[k]));
        }
    }
    println!(
        "largest share of the bound (rotation, translation, scale, rssd, sensitivity): {worst:.2?}"
    );
}
