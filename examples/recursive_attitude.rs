//! Tracks a slowly turning attitude from one vector at a time, letting old ones fade.

use wahba::nalgebra::{UnitQuaternion, Vector3};
use wahba::{Error, Model, Sums};

fn main() -> Result<(), Error> {
    let mut sums = Sums::new();
    for step in 1..=1000 {
        // Simulated: the true attitude, and the direction that is observed at this step.
        let time = f64::from(step);
        let truth = UnitQuaternion::from_euler_angles(0.0, 0.0, 1e-4 * time);
        let direction = Vector3::new(time.sin(), time.cos(), (0.3 * time).sin()).normalize();

        sums.fade(0.9)?;
        sums.add(&[truth * direction], &[direction], None)?;
        if step % 250 == 0 {
            let fit = sums.solve(Model::Rotation)?;
            println!("step {step}: {:.4} rad, in truth {:.4}", fit.rotation.angle(), truth.angle());
        }
    }
    Ok(())
}
