! The cost of a call through the Fortran module, beside the C function called from the same loop.
program call_cost
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: int64
  use wahba, only: align_vectors, apply_fit
  implicit none
  interface
    integer(c_int32_t) function wahba_align_vectors(a, b, weights, n, quat, rssd, sensitivity) bind(c)
      import
      real(c_double), intent(in) :: a(*), b(*)
      type(c_ptr), value :: weights, sensitivity
      integer(c_size_t), value :: n
      real(c_double), intent(out) :: quat(4), rssd
    end function
  end interface
  integer, parameter :: count = 2000
  real(c_double), allocatable :: a(:, :, :), b(:, :, :), turns(:, :)
  real(c_double) :: quat(4), rssd, best(2)
  integer(int64) :: ticks(0:2), rate
  integer :: turn, k

  allocate (a(3, 3, count), b(3, 3, count), turns(4, count))
  call random_init(.true., .true.)
  call random_number(a)
  call random_number(b)
  call random_number(turns)
  b = 0.4 * b + spread(reshape([1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 3]), 3, count)
  a = b + 0.17 * (a - 0.5)
  call apply_fit(turns - 0.5, a)
  best = huge(best)
  do turn = 1, 500
    call system_clock(ticks(0), rate)
    do k = 1, count
      call align_vectors(a(:, :, k), b(:, :, k), quat, rssd=rssd)
    end do
    call system_clock(ticks(1))
    do k = 1, count
      if (wahba_align_vectors(a(:, :, k), b(:, :, k), c_null_ptr, 3_c_size_t, quat, rssd, c_null_ptr) /= 0) error stop
    end do
    call system_clock(ticks(2))
    best = min(best, 1e9_c_double * real(ticks(1:2) - ticks(0:1), c_double) / real(rate * count, c_double))
  end do
  print '(/, a, i0, a, i0, a)', 'Fortran, 3 vectors: ', nint(best(1)), ' ns a call; the C function takes ', nint(best(2)), ' ns'
end program
