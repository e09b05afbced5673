! Atoms of unit mass under a harmonic restraint on their RMSD from a helix, by velocity Verlet.
! The energy is conserved only if the force is the true gradient of the restraint.
program restrained_dynamics
  use, intrinsic :: iso_fortran_env, only: real64
  use wahba, only: rmsd_gradient
  implicit none
  integer, parameter :: atoms = 20, steps = 500
  real(real64), parameter :: stiffness = 200, wanted_rmsd = 0.5_real64, dt = 0.005_real64
  real(real64) :: helix(3, atoms), x(3, atoms), v(3, atoms), force(3, atoms)
  real(real64) :: rmsd, potential, energy, at_start, drift, angle
  integer :: i, step

  do i = 1, atoms
    angle = 1.745_real64 * i
    helix(:, i) = [2.3_real64 * cos(angle), 2.3_real64 * sin(angle), 1.5_real64 * i]
    x(:, i) = helix([2, 3, 1], i) + sin([3, 5, 7] * angle)
    v(:, i) = cos([2, 4, 9] * angle)
  end do

  call restrain()
  at_start = potential + sum(v**2) / 2
  drift = 0
  do step = 1, steps
    v = v + dt / 2 * force
    x = x + dt * v
    call restrain()
    v = v + dt / 2 * force
    energy = potential + sum(v**2) / 2
    drift = max(drift, abs(energy / at_start - 1))
    if (modulo(step, 100) == 0) print '(a, i4, 3(a, f8.3))', 'step', step, '  RMSD', rmsd, '  restraint', potential, &
      '  energy', energy
  end do
  print '(a, es8.1)', 'largest relative change of the energy:', drift

contains

  subroutine restrain()
    call rmsd_gradient(x, helix, rmsd, force)
    potential = stiffness / 2 * (rmsd - wanted_rmsd)**2
    force = -stiffness * (rmsd - wanted_rmsd) * force
  end subroutine
end program
