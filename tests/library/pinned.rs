//! A lone pair, and a pair of infinite weight.

use wahba::Model;

use super::expected::Expected;
use super::random::Random;

#[test]
fn a_lone_pair_keeps_the_bounds_up_to_opposite() {
    let mut random = Random::new(33);
    for round in 0..5000 {
        let mut problem = random.awkward(Model::Rotation, 1, round % 2 == 0);
        let (b, side) = (problem.b[0], random.one_of(&[1.0, -1.0, -1.0]));
        problem.a[0] = (side * b + random.decade(-9.0, 1.0) * b.norm() * random.vector())
            * random.one_of(&[1.0, 0.3]);
        let expected = Expected::by_sums(&problem);
        expected.check(&problem, &problem.solve().unwrap(), round);
        expected.check(&problem, &problem.in_batch().unwrap(), round);
    }
}

#[test]
fn an_infinite_weight_keeps_the_bounds_at_any_length() {
    let mut random = Random::new(34);
    for round in 0..5000 {
        let longest = random.one_of(&[1, 1, 8, 40, 300]);
        let n = 2 + random.below(longest);
        let mut problem = random.awkward(Model::Rotation, n, true);
        problem.weights.as_mut().unwrap()[random.below(n)] = f64::INFINITY;
        let expected = Expected::by_exact_tier(&problem);
        expected.check(&problem, &problem.solve().unwrap(), round);
        expected.check(&problem, &problem.in_batch().unwrap(), round);
    }
}
