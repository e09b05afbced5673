//! Moving vectors with a result.

use super::random::{MODELS, Random};

#[test]
fn every_row_is_moved_at_any_length() {
    let mut random = Random::new(9);
    for n in 0..70 {
        let fit = random.ordinary(MODELS[n % 3], 5, false).solve().unwrap();
        let mut singles: Vec<_> = (0..n).map(|_| random.vector().cast::<f32>()).collect();
        if n > 0 {
            singles[random.below(n)].y = f32::NAN;
        }
        let given: Vec<_> = singles.iter().map(|v| v.cast::<f64>()).collect();
        let mut doubles = given.clone();
        fit.apply(&mut doubles);
        fit.apply(&mut singles);
        for row in 0..n {
            if given[row].y.is_nan() {
                assert!(
                    doubles[row].iter().all(|x| x.is_nan())
                        && singles[row].iter().all(|x| x.is_nan())
                );
                continue;
            }
            let right = fit.scale * (fit.rotation * given[row]) + fit.translation;
            assert!((doubles[row] - right).norm() < 1e-14, "{n}, row {row}");
            assert_eq!(singles[row], doubles[row].cast::<f32>());
            let mut alone = [given[row]];
            fit.apply(&mut alone);
            assert_eq!(alone[0], doubles[row], "a row's place changes no bit");
        }
    }
}
