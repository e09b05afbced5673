! A satellite's attitude from a sun sensor and a magnetometer. The measurements are simulated.
program sun_and_field
  use, intrinsic :: iso_fortran_env, only: real64
  use wahba, only: align_vectors
  implicit none
  real(real64), parameter :: degree = acos(-1.0_real64) / 180
  real(real64), parameter :: sigma(2) = [0.01_real64, 1.0_real64] * degree
  real(real64) :: inertial(3, 2), body(3, 2), quat(4), covariance(3, 3)
  integer :: axis

  inertial(:, 1) = [1.0_real64, 0.0_real64, 0.0_real64]
  inertial(:, 2) = [0.0_real64, 0.6_real64, 0.8_real64]
  body(:, 1) = [0.0001_real64, 1.0_real64, 0.0_real64]
  body(:, 2) = [-0.61_real64, 0.01_real64, 0.79_real64]

  call align_vectors(body, inertial, quat, weights=1 / sigma**2, covariance=covariance)
  print '(a, 4f9.5)', 'attitude (x y z w):', quat
  print '(a, 3f7.3)', '1-sigma error about x, y, z in degrees:', (sqrt(covariance(axis, axis)) / degree, axis = 1, 3)
end program
