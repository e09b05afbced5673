//! Using a result: moving vectors, measuring each row against it, and the errors of the whole pose.

mod distances;
mod motion;
mod pose;

pub use distances::Placement;
pub use motion::Motion;
pub use pose::pose_covariance;
