! The module on the case file, with sections and with bad input: test_wahba CASE_FILE [stop]
program test_wahba
  use, intrinsic :: iso_fortran_env, only: real32, real64
  use, intrinsic :: ieee_arithmetic
  use wahba
  implicit none
  integer, parameter :: dp = real64
  procedure(pairwise_progress) :: unless_six_are_left
  character(400) :: path, name
  real(dp), allocatable, target :: rows(:, :)
  real(dp) :: right(12), right_sensitivity(3, 3)
  integer :: right_status

  call get_command_argument(1, path)
  call run_cases()
  call sections_and_batches()
  call options()
  call gradients_and_pairs()
  call errors()
  print '(a)', 'wahba '//library_version()//': all passed'
  stop

contains

  subroutine check(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (.not. condition) error stop trim(name)//': '//what
  end subroutine

  !> The length of x, which may be tiny or huge, without an IEEE flag.
  real(dp) function length(x)
    real(dp), intent(in) :: x(:)
    integer :: i
    length = 0
    do i = 1, size(x)
      length = hypot(length, x(i))
    end do
  end function

  subroutine run_cases()
    character(400) :: line, model
    real(dp) :: q(4, 2), t(3, 2), s(2), rssd(2), sensitivity(3, 3, 2)
    real(dp), allocatable :: twice(:, :, :)
    real(dp), pointer :: w(:)
    type(wahba_sums) :: sums(2), empty
    integer :: unit, k, i, n, weighted, stat, statuses(2)
    open (newunit=unit, file=path, action='read', status='old')
    do k = 1, 207
      read (unit, '(a)') line
      name = line(:index(line, ' '))
      read (line(index(line, ' '):), *) model, n, weighted, right_status
      if (allocated(rows)) deallocate (rows)
      allocate (rows(7, n))
      read (unit, *) rows, right, right_sensitivity
      w => rows(7, :)
      if (weighted == 0) nullify (w)
      twice = spread(rows(4:6, :), 3, 2)
      select case (model)
      case ('vectors')
        call align_vectors(rows(1:3, :), rows(4:6, :), q(:, 1), w, rssd(1), sensitivity(:, :, 1), stat, &
          translation=t(:, 1), scale=s(1))
        call check_answer(stat, q(:, 1), t(:, 1), s(1), rssd(1), sensitivity(:, :, 1))
        call align_vectors(rows(1:3, :), twice, q, w, rssd, sensitivity, translation=t, scale=s, statuses=statuses)
      case ('rigid')
        call align_points(rows(1:3, :), twice, q, w, rssd, sensitivity, translation=t, scale=s, statuses=statuses)
      case default
        call align_points_scaled(rows(1:3, :), twice, q, w, rssd, sensitivity, translation=t, scale=s, statuses=statuses)
      end select
      call check_answer(statuses(2), q(:, 2), t(:, 2), s(2), rssd(2), sensitivity(:, :, 2))

      if (.not. all(ieee_is_finite(rows(7, :)))) cycle
      sums = empty
      do i = 1, n
        call sums_add(sums(1 + mod(i, 2)), rows(1:3, i), rows(4:6, i), rows(7, i))
      end do
      call sums_merge(sums(1), sums(2))
      call sums_solve(sums(1), findloc(['vec', 'rig', 'sim'], model(1:3), 1) - 1, q(:, 1), rssd(1), sensitivity(:, :, 1), &
        stat, translation=t(:, 1), scale=s(1))
      call check_answer(stat, q(:, 1), t(:, 1), s(1), rssd(1), sensitivity(:, :, 1))
    end do
    close (unit)
  end subroutine

  subroutine check_answer(stat, q, t, s, rssd, sensitivity)
    integer, intent(in) :: stat
    real(dp), intent(in) :: q(4), t(3), s, rssd, sensitivity(3, 3)
    real(dp) :: reach, reached, moved(3)
    integer :: i
    reach = 0
    reached = 0
    do i = 1, size(rows, 2)
      if (rows(7, i) <= 0) cycle
      reach = max(reach, length(rows(1:3, i)) + right(8) * length(rows(4:6, i)))
      moved = rows(4:6, i)
      call apply_fit(q, moved, t, s)
      if (ieee_is_finite(rows(7, i))) reached = hypot(reached, sqrt(rows(7, i)) * length(moved - rows(1:3, i)))
    end do
    if (right_status == WAHBA_NOT_UNIQUE) then
      call check(stat == WAHBA_NOT_UNIQUE, 'status')
    else if (ieee_is_nan(right_sensitivity(1, 1))) then
      call check(stat == WAHBA_NO_SENSITIVITY, 'status')
    else
      call check(stat == WAHBA_OK .or. (stat == WAHBA_NOT_UNIQUE .and. right(12) < 1e-14_dp), 'status')
    end if
    call check(abs(s - right(8)) <= 1e-13_dp * right(8), 'scale')
    call check(abs(rssd - right(9)) <= 1e-10_dp * right(9) + 1e-14_dp * right(11), 'rssd')
    if (ieee_is_nan(right(1))) then
      call check(abs(reached - right(9)) <= 1e-12_dp * right(11), 'the residual of the rotation')
    else
      call check(2 * min(length(q - right(1:4)), length(q + right(1:4))) <= 1e-13_dp, 'rotation')
      call check(length(t - right(5:7)) <= 1e-13_dp * reach, 'translation')
    end if
    if (stat == WAHBA_OK) then
      call check(length([sensitivity - right_sensitivity]) <= 1e-9_dp * length([right_sensitivity]), 'sensitivity')
    else
      call check(logical(all(ieee_is_nan(sensitivity))), 'sensitivity')
    end if
  end subroutine

  subroutine sections_and_batches()
    real(dp) :: b(5, 40, 6), a(3, 20, 3), q(3, 4), t(3, 3), m(3, 3, 3), rmsd(6), w(2, 20, 3), c(3, 3), one(4)
    real(dp), parameter :: turn(4) = [0.1_dp, -0.5_dp, 0.5_dp, 0.7_dp]
    real(real32) :: small(3, 20, 3)
    real(dp) :: quats(4, 3)
    real(dp), allocatable :: shifted(:, :, :)
    type(wahba_sums) :: sums
    integer :: k
    name = 'sections'
    b = reshape([(sin(real(k, dp)**2), k = 1, size(b))], shape(b))
    w = 2 + b(1:2, 1:20, 1:3)
    do k = 1, 3
      a(:, :, k) = matmul(quat_to_matrix(turn), b(5:1:-2, 40:1:-2, 2 * k)) + k
    end do
    call align_points(a, b(5:1:-2, 40:1:-2, 2::2), quats, weights=w(1, :, :), matrix=m, translation=t, rmsd=rmsd(::2), threads=2)
    call check(length(quats(:, 3) - turn) < 1e-13_dp .and. length(t(:, 2) - 2) < 1e-13_dp, 'a batch of sections')
    call check(length([matmul(m(:, :, 1), b(5:1:-2, 40:1:-2, 2)) + 1 - a(:, :, 1)]) < 1e-12_dp, 'matmul(matrix, b)')
    call check(all(rmsd(::2) < 1e-13_dp), 'an output that is a section')

    small = real(b(5:1:-2, 40:1:-2, 2::2), real32)
    call align_points(real(a(:, :, 2), real32), small(:, :, 2), q(2, :))
    call check(length(q(2, :) - turn) < 1e-6_dp, 'real32')
    call apply_fit(quats, small, translation=t)
    call apply_fit(quats, b(5:1:-2, 40:1:-2, 2::2), translation=t)
    call check(length([small - a]) < 1e-5_dp .and. length([b(5:1:-2, 40:1:-2, 2::2) - a]) < 1e-12_dp, 'apply_fit')

    allocate (shifted(-1:1, 0:19, 5:7), source=a)
    call align_points_scaled(shifted, 0.5_dp * (a - 1), quats, weights=2 * w(2, :, :), scale=rmsd(1:3), translation=t)
    call check(length(rmsd(1:3) - 2) < 1e-13_dp .and. length(t(:, 3) - 1) < 1e-12_dp, 'other bounds, and expressions')
    call apply_fit(-quats, shifted, translation=0 * t, scale=1 / rmsd(1:3))
    call check(length([2 * shifted - a]) < 1e-12_dp, 'apply_fit with expressions')

    c = reshape([1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 3])
    call align_vectors(c * spread([1, 1, 4], 1, 3), c, one, weights=[4.0_dp, 4.0_dp, 0.0_dp], &
      measure_weights=[0.0_dp, 0.0_dp, 1.0_dp], rmsd=rmsd(1), covariance=m(:, :, 1))
    call check(abs(rmsd(1) - 3) < 1e-14_dp .and. abs(m(3, 3, 1) - 0.125_dp) < 1e-15_dp, 'measure weights and covariance')
    call sums_add(sums, real(c, real32), real(c, real32))
    call sums_add(sums, c(:, 1:0), c(:, 1:0))
    call sums_fade(sums, 0.25_dp)
    call sums_solve(sums, WAHBA_ROTATION, one, covariance=c)
    call check(abs(c(1, 1) - 2) < 1e-14_dp, 'sums_fade')
  end subroutine

  subroutine options()
    real(dp) :: a(3, 6, 2), b(3, 6), q(4), t(3), s, rmsd(2), distances(6, 2), pose(7, 7), chance(2)
    logical :: inliers(6, 2)
    type(wahba_sums) :: sums
    integer :: i
    name = 'options'
    b(:, :3) = reshape([0, 0, 0, 100, 1, 0, 200, 0, 0], [3, 3]) / 10.0_dp
    call align(WAHBA_RIGID, b(:, :3) * spread([1, -1, 1], 2, 3), b(:, :3), q, about='z', translation=t, rmsd=s)
    call check(abs(q(4) - 1) < 1e-15_dp .and. abs(t(2) + 0.066667_dp) + abs(s - 0.094281_dp) < 1e-6_dp, 'about')

    b = reshape([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1, 2, 0, 3], [3, 6])
    call align(WAHBA_SIMILARITY, real(-2 * b, real32), real(b, real32), allow_mirror=.true., scale=s)
    call check(abs(s + 2) < 1e-13_dp, 'allow_mirror')
    call sums_add(sums, b * spread([-1, 1, 1], 2, 6), b)
    call sums_solve(sums, WAHBA_RIGID, q, about='z', allow_mirror=.true., scale=s, pose_covariance=pose)
    call check(s < 0 .and. pose(1, 1) <= 0 .and. pose(3, 3) > 0, 'the options of sums')

    a = spread(b, 3, 2)
    a(1, 6, 1) = ieee_value(s, ieee_quiet_nan)
    a(:, 5, 2) = [5, -3, 1]
    call align(WAHBA_RIGID, a, b, skip_nan=.true., threshold=0.01_dp, rmsd=rmsd, inliers=inliers, distances=distances, &
      chance=chance)
    call check(all(inliers .eqv. reshape([(i /= 6 .and. i /= 11, i = 1, 12)], [6, 2])) .and. all(rmsd <= 0), 'inliers')
    call check(abs(distances(5, 2)**2 - 32) < 1e-13_dp .and. all(chance < 0.1_dp), 'distances')

    b(:, :4) = reshape([9, 0, 0, 11, 0, 0, 10, 1, 0, 10, -1, 0], [3, 4])
    call align(WAHBA_RIGID, b(:, :4), b(:, :4), weights=[(1e4_dp, i = 1, 4)], pose_covariance=pose)
    call check(length([(sqrt(pose(i, i)), i = 4, 6)] - [0.005_dp, 0.05025_dp, 0.07089_dp]) < 1e-5_dp, 'pose_covariance')
  end subroutine

  subroutine gradients_and_pairs()
    real(dp) :: x(3, 5, 4), by_a(3, 5), by_b(3, 5, 2), m(3, 3, 2), moved(3, 3, 2), rmsd, other, d(6), table(2, 4), each(4)
    integer :: k, stat
    name = 'gradients and pairs'
    x = reshape([(sin(real(k, dp)**2), k = 1, size(x))], shape(x))
    call rmsd_gradient(x(:, :, 1), x(:, :, 2), rmsd, by_a)
    call align(WAHBA_RIGID, x(:, :, 1) + 1e-7_dp * x(:, :, 3), x(:, :, 2), rmsd=other)
    call check(abs((other - rmsd) / 1e-7_dp - sum(by_a * x(:, :, 3))) < 1e-6_dp, 'rmsd_gradient')
    call fit_gradient(WAHBA_ROTATION, x(:, :, 1), x(:, :, 2:3), by_matrix=x(:, 1:3, 3:4), by_b=by_b, matrix=m)
    call align(WAHBA_ROTATION, x(:, :, 1), x(:, :, 2:3) + 1e-8_dp * x(:, :, 3:4), matrix=moved)
    call check(abs(sum((moved - m) * x(:, 1:3, 3:4)) / 1e-8_dp - sum(by_b * x(:, :, 3:4))) < 1e-5_dp, 'fit_gradient')

    call align(WAHBA_SIMILARITY, x(:, :, 2), x, rmsd=each)
    call pairwise_rmsd(WAHBA_SIMILARITY, x, d)
    call pairwise_rmsd(WAHBA_SIMILARITY, x(:, :, 1:2), table, x)
    call check(length(d(4:5) - each(3:4)) < 1e-12_dp .and. length(table(2, :) - each) < 1e-12_dp, 'pairwise_rmsd')
    call pairwise_rmsd(WAHBA_RIGID, x, d, progress=unless_six_are_left, stat=stat)
    call check(stat == WAHBA_ERROR_CANCELLED .and. logical(all(ieee_is_nan(d))), 'progress')
  end subroutine

  subroutine errors()
    real(dp) :: a(3, 4, 2), q(4), quats(4, 2), r
    character(100) :: message
    type(wahba_sums) :: sums
    integer :: stat, statuses(2), k
    name = 'errors'
    a = reshape([(sin(real(k, dp)**2), k = 1, size(a))], shape(a))
    a(2, 3, 2) = ieee_value(r, ieee_quiet_nan)
    call align_vectors(a(:, :, 1), a, quats, stat=stat, errmsg=message, statuses=statuses)
    call check(message == 'b, row 3, problem 2: a value is NaN or infinite', message)
    call check(all([stat, statuses] == [WAHBA_ERROR_NOT_FINITE, WAHBA_OK, WAHBA_ERROR_NOT_FINITE]), 'statuses')
    call check(logical(all(ieee_is_nan(quats(:, 2)))) .and. abs(quats(4, 1) - 1) < 1e-15_dp, 'one bad problem')
    call align_vectors(transpose(a(:, :, 1)), a(:, :, 1), q, stat=stat, errmsg=message)
    call check(stat == WAHBA_ERROR_ARGUMENT .and. message == 'a must have the shape (3,n) or (3,n,k)', message)
    call align_points(a(:, :, 1), a(:, 1:3, 1), q, stat=stat, errmsg=message)
    call check(message == 'b has 3 vectors, and a has 4', message)
    call align_points(a, a(:, :, 1:1), quats, stat=stat, errmsg=message)
    call check(message == 'b has 1 problems, and a has 2', message)
    call align_points(a, a, q, stat=stat, errmsg=message)
    call check(message == 'quat must have the shape (4,2)', message)
    call align_points(a(:, :, 1), a(:, :, 1), q, rmsd=q(1:1), stat=stat, errmsg=message)
    call check(message == 'rmsd must be a scalar', message)
    call align_points(a(:, :, 1), a(:, :, 1), q, weights=[1.0_dp], stat=stat, errmsg=message)
    call check(message == 'weights must have the shape (4)', message)
    call align_points(a(:, 1:0, 1), a(:, 1:0, 1), q, stat=stat)
    call check(status_message(stat) == 'there is nothing to align', 'empty')
    call sums_add(sums, a(:, :, 2), a(:, :, 1), stat=stat, errmsg=message)
    call check(message == 'a, row 3: a value is NaN or infinite', message)
    call apply_fit(q, a, stat=stat, errmsg=message)
    call check(message == 'quat must have the shape (4,2)', message)
    quats = 1
    call apply_fit(quats, a, translation=a(:, 3, :), stat=stat, errmsg=message)
    call check(message == 'translation, problem 2: a value is NaN or infinite', message)
    a = reshape([(sin(real(k, dp)**2), k = 1, size(a))], shape(a))
    a(2, 3, 2) = ieee_value(r, ieee_quiet_nan)
    call align_points(a(1:2, :, 1), a(1:2, :, 1), q, stat=stat, errmsg=message)
    call check(index(message, 'For planar data') > 0, message)
    call align(WAHBA_RIGID, a(:, :, 1), a(:, :, 1), about='xy', stat=stat, errmsg=message)
    call check(index(message, 'about must be') == 1, message)
    call align(WAHBA_RIGID, a(:, :, 1), a(:, :, 1), q, allow_mirror=.true., stat=stat, errmsg=message)
    call check(index(message, 'a mirror shows in scale') == 1, message)
    ! Without stat a warning passes, and an error stops.
    call align_points(a(:, 1:2, 1), a(:, 1:2, 1), q)
    if (command_argument_count() > 1) call align_points(a(:, :, 1), a(:, :, 2), q)
  end subroutine
end program

logical function unless_six_are_left(done, total)
  use, intrinsic :: iso_fortran_env, only: int64
  implicit none
  integer(int64), intent(in) :: done, total
  unless_six_are_left = total - done /= 6
end function
