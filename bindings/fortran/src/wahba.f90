! wahba for Fortran 2018. Add this one file to your build, `use wahba`, and link with -lwahba.
! wahba.h states the problem, the conventions and the bounds.
! SPDX-License-Identifier: MIT OR Apache-2.0

!> The C interface as it stands in wahba.h. It is internal: programs use the module wahba.
module wahba_c
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int32_t), parameter :: WAHBA_OK = 0, WAHBA_NOT_UNIQUE = 1, WAHBA_NO_SENSITIVITY = 2, &
    WAHBA_ERROR_NULL = -1, WAHBA_ERROR_EMPTY = -2, WAHBA_ERROR_ARGUMENT = -3, WAHBA_ERROR_NOT_FINITE = -4, &
    WAHBA_ERROR_NEGATIVE_WEIGHT = -5, WAHBA_ERROR_ZERO_WEIGHTS = -6, WAHBA_ERROR_INFINITE_WEIGHTS = -7, &
    WAHBA_ERROR_ZERO_VECTOR = -8, WAHBA_ERROR_RANGE = -9, WAHBA_ERROR_INTERNAL = -10
  integer(c_int32_t), parameter :: WAHBA_ROTATION = 0, WAHBA_RIGID = 1, WAHBA_SIMILARITY = 2
  integer(c_int32_t), parameter :: WAHBA_SCALAR_FIRST = 1, WAHBA_COLUMN_MAJOR = 2

  type, bind(c) :: wahba_fault
    integer(c_ptrdiff_t) :: row = -1
    type(c_ptr) :: argument = c_null_ptr
  end type

  type, bind(c) :: wahba_vectors
    type(c_ptr) :: f64 = c_null_ptr, f32 = c_null_ptr
    integer(c_ptrdiff_t) :: problem_stride = 0, vector_stride = 0, component_stride = 0
  end type

  type, bind(c) :: wahba_destination
    type(c_ptr) :: f64 = c_null_ptr, f32 = c_null_ptr
    integer(c_ptrdiff_t) :: vector_stride = 0, component_stride = 0
  end type

  type, bind(c) :: wahba_weights
    type(c_ptr) :: f64 = c_null_ptr
    integer(c_ptrdiff_t) :: problem_stride = 0
  end type

  type, bind(c) :: wahba_input
    integer(c_size_t) :: size = 0, count = 0, n = 0
    type(wahba_vectors) :: a, b
    type(wahba_weights) :: weights, measure_weights
    integer(c_int32_t) :: model = 0, flags = 0
    integer(c_size_t) :: threads = 0
  end type

  type, bind(c) :: wahba_output
    integer(c_size_t) :: size = 0
    type(c_ptr) :: quat = c_null_ptr, matrix = c_null_ptr, translation = c_null_ptr, scale = c_null_ptr, &
      rssd = c_null_ptr, rmsd = c_null_ptr, sensitivity = c_null_ptr, covariance = c_null_ptr, &
      status = c_null_ptr, bad_row = c_null_ptr
  end type

  !> Running sums. They start empty. Send or store `opaque` as 64 doubles.
  type, bind(c) :: wahba_sums
    real(c_double) :: opaque(64) = 0
  end type

  ! Each is written out: gfortran 12 miscompiles a value argument under procedure(interface), bind(c).
  interface
    function wahba_solve(input, output) bind(c)
      import
      type(wahba_input), intent(in) :: input
      type(wahba_output), intent(in) :: output
      integer(c_int32_t) :: wahba_solve
    end function

    function wahba_check(input, problem, fault) bind(c)
      import
      type(wahba_input), intent(in) :: input
      integer(c_size_t), value :: problem
      type(wahba_fault), intent(inout) :: fault
      integer(c_int32_t) :: wahba_check
    end function

    function wahba_quat_to_matrix(quat, flags, matrix) bind(c)
      import
      real(c_double), intent(in) :: quat(4)
      integer(c_int32_t), value :: flags
      real(c_double), intent(out) :: matrix(3,3)
      integer(c_int32_t) :: wahba_quat_to_matrix
    end function

    function wahba_apply_strided(quat, translation, scale, flags, vectors, n, result) bind(c)
      import
      real(c_double), intent(in) :: quat(4), translation(3)
      real(c_double), value :: scale
      integer(c_int32_t), value :: flags
      type(wahba_vectors), intent(in) :: vectors
      integer(c_size_t), value :: n
      type(wahba_destination), intent(in) :: result
      integer(c_int32_t) :: wahba_apply_strided
    end function

    function wahba_sums_add_strided(sums, a, b, weights, n, fault) bind(c)
      import
      type(wahba_sums), intent(inout) :: sums
      type(wahba_vectors), intent(in) :: a, b
      type(c_ptr), value :: weights
      integer(c_size_t), value :: n
      type(wahba_fault), intent(inout) :: fault
      integer(c_int32_t) :: wahba_sums_add_strided
    end function

    function wahba_sums_merge(sums, other) bind(c)
      import
      type(wahba_sums), intent(inout) :: sums
      type(wahba_sums), intent(in) :: other
      integer(c_int32_t) :: wahba_sums_merge
    end function

    function wahba_sums_fade(sums, factor) bind(c)
      import
      type(wahba_sums), intent(inout) :: sums
      real(c_double), value :: factor
      integer(c_int32_t) :: wahba_sums_fade
    end function

    function wahba_sums_solve(sums, model, flags, output) bind(c)
      import
      type(wahba_sums), intent(in) :: sums
      integer(c_int32_t), value :: model, flags
      type(wahba_output), intent(in) :: output
      integer(c_int32_t) :: wahba_sums_solve
    end function

    function wahba_status_message(status) bind(c)
      import
      integer(c_int32_t), value :: status
      type(c_ptr) :: wahba_status_message
    end function

    function wahba_version() bind(c)
      import
      type(c_ptr) :: wahba_version
    end function

    function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
      integer(c_size_t) :: strlen
    end function
  end interface
end module wahba_c

!> From Fortran arrays to the C structs, and from statuses to messages. It is internal too.
module wahba_arrays
  use wahba_c
  implicit none

  !> One side of `count` problems. `count` is -1 if the array has no third dimension.
  type :: side
    type(wahba_vectors) :: raw
    integer(c_size_t) :: components = 0, n = 1, count = -1
  end type

  !> The outcome of a call so far. The first failure is kept.
  type :: outcome
    integer :: status = WAHBA_OK
    character(:), allocatable :: message
  end type

  !> Stands in for a section that is not contiguous.
  type :: buffer
    real(c_double), allocatable :: values(:)
  end type

  interface view
    module procedure view64, view32
  end interface

contains

  ! gfortran leaves x the lower bounds of the actual argument, 0 for an expression. y starts at 1.
  function view64(x) result(v)
    real(c_double), intent(in), target :: x(..)
    type(side) :: v
    type(c_ptr) :: at(0:3)
    integer :: i
    at = c_null_ptr
    if (size(x, kind=c_size_t) > 0) then
      select rank (x)
      rank (1)
        associate (y => x(:))
          at = [c_loc(y(1)), c_loc(y(min(2, size(y)))), c_loc(y(1)), c_loc(y(1))]
        end associate
      rank (2)
        associate (y => x(:, :))
          at = [c_loc(y(1, 1)), c_loc(y(min(2, size(y, 1)), 1)), c_loc(y(1, min(2, size(y, 2)))), c_loc(y(1, 1))]
        end associate
      rank (3)
        associate (y => x(:, :, :))
          at = [c_loc(y(1, 1, 1)), c_loc(y(min(2, size(y, 1)), 1, 1)), c_loc(y(1, min(2, size(y, 2)), 1)), &
            c_loc(y(1, 1, min(2, size(y, 3))))]
        end associate
      end select
    end if
    if (rank(x) < 1 .or. rank(x) > 3) return
    v = strided(at, 8, rank(x), [(size(x, min(i, rank(x)), c_size_t), i = 1, 3)])
    v%raw%f64 = at(0)
  end function

  function view32(x) result(v)
    real(c_float), intent(in), target :: x(..)
    type(side) :: v
    type(c_ptr) :: at(0:3)
    integer :: i
    at = c_null_ptr
    if (size(x, kind=c_size_t) > 0) then
      select rank (x)
      rank (1)
        associate (y => x(:))
          at = [c_loc(y(1)), c_loc(y(min(2, size(y)))), c_loc(y(1)), c_loc(y(1))]
        end associate
      rank (2)
        associate (y => x(:, :))
          at = [c_loc(y(1, 1)), c_loc(y(min(2, size(y, 1)), 1)), c_loc(y(1, min(2, size(y, 2)))), c_loc(y(1, 1))]
        end associate
      rank (3)
        associate (y => x(:, :, :))
          at = [c_loc(y(1, 1, 1)), c_loc(y(min(2, size(y, 1)), 1, 1)), c_loc(y(1, min(2, size(y, 2)), 1)), &
            c_loc(y(1, 1, min(2, size(y, 3))))]
        end associate
      end select
    end if
    if (rank(x) < 1 .or. rank(x) > 3) return
    v = strided(at, 4, rank(x), [(size(x, min(i, rank(x)), c_size_t), i = 1, 3)])
    v%raw%f32 = at(0)
  end function

  !> `at` holds the addresses of the first element and of its neighbour in each dimension.
  function strided(at, bytes, dimensions, extents) result(v)
    type(c_ptr), intent(in) :: at(0:3)
    integer, intent(in) :: bytes, dimensions
    integer(c_size_t), intent(in) :: extents(3)
    type(side) :: v
    v%raw%component_stride = (address(at(1)) - address(at(0))) / bytes
    v%raw%vector_stride = (address(at(2)) - address(at(0))) / bytes
    v%raw%problem_stride = (address(at(3)) - address(at(0))) / bytes
    v%components = extents(1)
    if (dimensions >= 2) v%n = extents(2)
    if (dimensions == 3) v%count = extents(3)
  end function

  integer(c_intptr_t) function address(pointer)
    type(c_ptr), intent(in) :: pointer
    address = transfer(pointer, address)
  end function

  subroutine check_sides(a, b, result)
    type(side), intent(in) :: a, b
    type(outcome), intent(inout) :: result
    if (a%components /= 3) call misshapen(result, 'a must have the shape (3,n) or (3,n,k)')
    if (b%components /= 3) call misshapen(result, 'b must have the shape (3,n) or (3,n,k)')
    if (a%n /= b%n) call misshapen(result, 'b has '//decimal(b%n)//' vectors, and a has '//decimal(a%n))
    if (a%count /= b%count .and. min(a%count, b%count) >= 0) then
      call misshapen(result, 'b has '//decimal(b%count)//' problems, and a has '//decimal(a%count))
    end if
  end subroutine

  !> Checks that x has the shape `one`, followed by `count` unless that is -1.
  subroutine check_shape(name, x, one, count, result)
    character(*), intent(in) :: name
    type(*), intent(in) :: x(..)
    integer(c_size_t), intent(in) :: one(:), count
    type(outcome), intent(inout) :: result
    character(:), allocatable :: wanted
    logical :: fits
    integer :: i
    fits = rank(x) == size(one) + merge(1, 0, count >= 0)
    if (fits .and. count >= 0) fits = size(x, rank(x), c_size_t) == count
    do i = 1, size(one)
      if (fits) fits = size(x, i, c_size_t) == one(i)
    end do
    if (fits) return
    wanted = ''
    do i = 1, size(one)
      wanted = wanted//','//decimal(one(i))
    end do
    if (count >= 0) wanted = wanted//','//decimal(count)
    if (wanted == '') call misshapen(result, name//' must be a scalar')
    call misshapen(result, name//' must have the shape ('//wanted(2:)//')')
  end subroutine

  subroutine bind_weights(name, x, n, count, copy, raw, result)
    character(*), intent(in) :: name
    real(c_double), intent(in), target :: x(..)
    integer(c_size_t), intent(in) :: n, count
    type(buffer), intent(inout), target :: copy
    type(wahba_weights), intent(out) :: raw
    type(outcome), intent(inout) :: result
    if (rank(x) > 0 .or. n /= 1) call check_shape(name, x, [n], merge(count, -1_c_size_t, rank(x) == 2), result)
    if (result%status < 0 .or. size(x, kind=c_size_t) == 0) return
    if (rank(x) == 2) raw%problem_stride = n
    if (is_contiguous(x)) then
      raw%f64 = c_loc(x)
    else
      copy%values = flattened(x)
      raw%f64 = c_loc(copy%values)
    end if
  end subroutine

  !> Points the library at x, or at a stand-in that `deliver` copies to it.
  subroutine bind_output(name, x, one, count, stand_in, raw, result)
    character(*), intent(in) :: name
    real(c_double), intent(inout), target :: x(..)
    integer(c_size_t), intent(in) :: one(:), count
    type(buffer), intent(inout), target :: stand_in
    type(c_ptr), intent(inout) :: raw
    type(outcome), intent(inout) :: result
    call check_shape(name, x, one, count, result)
    if (result%status < 0 .or. count == 0) return
    if (is_contiguous(x)) then
      raw = c_loc(x)
    else
      allocate (stand_in%values(size(x, kind=c_size_t)), source=0.0_c_double)
      raw = c_loc(stand_in%values)
    end if
  end subroutine

  subroutine deliver(stand_in, x)
    type(buffer), intent(in) :: stand_in
    real(c_double), intent(inout) :: x(..)
    if (.not. allocated(stand_in%values)) return
    select rank (x)
    rank (1)
      x = stand_in%values
    rank (2)
      x = reshape(stand_in%values, shape(x))
    rank (3)
      x = reshape(stand_in%values, shape(x))
    end select
  end subroutine

  function flattened(x) result(values)
    real(c_double), intent(in) :: x(..)
    real(c_double), allocatable :: values(:)
    select rank (x)
    rank (0)
      values = [x]
    rank (1)
      values = x
    rank (2)
      values = reshape(x, [size(x)])
    rank default
      allocate (values(0))
    end select
  end function

  subroutine misshapen(result, message)
    type(outcome), intent(inout) :: result
    character(*), intent(in) :: message
    if (result%status >= 0) result = outcome(WAHBA_ERROR_ARGUMENT, message)
  end subroutine

  !> Notes what the library returned. `problem` counts from 1.
  subroutine note(result, status, fault, problem)
    type(outcome), intent(inout) :: result
    integer(c_int32_t), intent(in) :: status
    type(wahba_fault), intent(in), optional :: fault
    integer(c_size_t), intent(in), optional :: problem
    character(:), allocatable :: place
    if (result%status < 0 .or. status == WAHBA_OK) return
    place = ''
    if (present(fault)) then
      if (text(fault%argument) /= '') place = ', '//text(fault%argument)
      if (fault%row >= 0) place = place//', row '//decimal(int(fault%row + 1, c_size_t))
    end if
    if (present(problem)) place = place//', problem '//decimal(problem)
    if (place /= '') place = place(3:)//': '
    result%status = status
    result%message = place//text(wahba_status_message(status))
  end subroutine

  !> Ends a call as ALLOCATE does: without stat, an error stops the program.
  subroutine finish(result, stat, errmsg)
    type(outcome), intent(in) :: result
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (present(errmsg) .and. result%status /= WAHBA_OK) errmsg = result%message
    if (present(stat)) then
      stat = result%status
    else if (result%status < 0) then
      error stop 'wahba: '//result%message
    end if
  end subroutine

  function text(c_string)
    type(c_ptr), intent(in) :: c_string
    character(:), allocatable :: text
    character(kind=c_char), pointer :: characters(:)
    text = ''
    if (.not. c_associated(c_string)) return
    call c_f_pointer(c_string, characters, [strlen(c_string)])
    text = transfer(characters, repeat(' ', size(characters)))
  end function

  function decimal(number)
    integer(c_size_t), intent(in) :: number
    character(:), allocatable :: decimal
    character(20) :: digits
    write (digits, '(i0)') number
    decimal = trim(digits)
  end function
end module wahba_arrays

!> Finds the rotation that best aligns two sets of vectors: matmul(matrix, b) approximates a.
!>
!> align_vectors, align_points and align_points_scaled take the same arguments. All but the first
!> three are optional, and are given by keyword. a and b are real32 or real64, and every other real
!> is real64. Any argument may be an array section.
!>
!>   in   a, b             (3,n), or (3,n,k) for a batch. A (3,n) beside a (3,n,k) is shared.
!>   out  quat             (4): x, y, z, w. In a batch, this and each output below gain a dimension k.
!>   in   weights          (n), or (n,k)
!>   out  rssd             the root of the weighted sum of squared residuals: SciPy's "RMSD", no mean
!>   out  sensitivity      (3,3)
!>   out  stat             WAHBA_OK, a positive warning or a negative error; in a batch the first error,
!>                         else the first warning. Without it an error stops the program.
!>   out  errmsg           set unless stat is WAHBA_OK. It names the argument and the row, from 1.
!>   out  matrix           (3,3)
!>   out  translation      (3)
!>   out  scale, rmsd
!>   out  covariance       (3,3)
!>   in   measure_weights  (n), or (n,k): finite weights for rssd and rmsd alone
!>   in   threads          at most this many
!>   out  statuses         (k): the status of each problem of a batch
module wahba
  use wahba_c
  use wahba_arrays
  implicit none
  private

  public :: align_vectors, align_points, align_points_scaled, apply_fit, quat_to_matrix
  public :: wahba_sums, sums_add, sums_merge, sums_fade, sums_solve, status_message, library_version
  public :: WAHBA_OK, WAHBA_NOT_UNIQUE, WAHBA_NO_SENSITIVITY, WAHBA_ERROR_NULL, WAHBA_ERROR_EMPTY, &
    WAHBA_ERROR_ARGUMENT, WAHBA_ERROR_NOT_FINITE, WAHBA_ERROR_NEGATIVE_WEIGHT, WAHBA_ERROR_ZERO_WEIGHTS, &
    WAHBA_ERROR_INFINITE_WEIGHTS, WAHBA_ERROR_ZERO_VECTOR, WAHBA_ERROR_RANGE, WAHBA_ERROR_INTERNAL, &
    WAHBA_ROTATION, WAHBA_RIGID, WAHBA_SIMILARITY

  !> The rotation with a = matrix b.
  interface align_vectors
    module procedure vectors64, vectors32
  end interface

  !> The rigid motion with a = matrix b + translation.
  interface align_points
    module procedure points64, points32
  end interface

  !> The similarity with a = scale matrix b + translation.
  interface align_points_scaled
    module procedure scaled64, scaled32
  end interface

  !> Moves `vectors`, (3), (3,n) or (3,n,k), from frame B to frame A in place. quat, translation and
  !> scale have the shapes that aligning such vectors gives them.
  interface apply_fit
    module procedure apply64, apply32
  end interface

  !> Adds the rows of a and b, (3) or (3,n), to the sums. After an error they are as they were.
  interface sums_add
    module procedure add64, add32
  end interface

  integer(c_size_t), parameter :: SCALAR(0) = 0, THREE(1) = 3, FOUR(1) = 4, SQUARE(2) = 3

contains

  subroutine vectors64(a, b, quat, weights, rssd, sensitivity, stat, errmsg, &
    matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
    real(c_double), intent(in), target :: a(..), b(..)
    real(c_double), intent(out), target :: quat(..)
    real(c_double), intent(in), optional, target :: weights(..), measure_weights(..)
    real(c_double), intent(out), optional, target :: rssd(..), sensitivity(..), matrix(..), translation(..), &
      scale(..), rmsd(..), covariance(..)
    integer, intent(out), optional :: stat, statuses(:)
    character(*), intent(inout), optional :: errmsg
    integer, intent(in), optional :: threads
    call solve(WAHBA_ROTATION, view(a), view(b), quat, weights, rssd, sensitivity, stat, errmsg, &
      matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
  end subroutine

  subroutine vectors32(a, b, quat, weights, rssd, sensitivity, stat, errmsg, &
    matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
    real(c_float), intent(in), target :: a(..), b(..)
    real(c_double), intent(out), target :: quat(..)
    real(c_double), intent(in), optional, target :: weights(..), measure_weights(..)
    real(c_double), intent(out), optional, target :: rssd(..), sensitivity(..), matrix(..), translation(..), &
      scale(..), rmsd(..), covariance(..)
    integer, intent(out), optional :: stat, statuses(:)
    character(*), intent(inout), optional :: errmsg
    integer, intent(in), optional :: threads
    call solve(WAHBA_ROTATION, view(a), view(b), quat, weights, rssd, sensitivity, stat, errmsg, &
      matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
  end subroutine

  subroutine points64(a, b, quat, weights, rssd, sensitivity, stat, errmsg, &
    matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
    real(c_double), intent(in), target :: a(..), b(..)
    real(c_double), intent(out), target :: quat(..)
    real(c_double), intent(in), optional, target :: weights(..), measure_weights(..)
    real(c_double), intent(out), optional, target :: rssd(..), sensitivity(..), matrix(..), translation(..), &
      scale(..), rmsd(..), covariance(..)
    integer, intent(out), optional :: stat, statuses(:)
    character(*), intent(inout), optional :: errmsg
    integer, intent(in), optional :: threads
    call solve(WAHBA_RIGID, view(a), view(b), quat, weights, rssd, sensitivity, stat, errmsg, &
      matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
  end subroutine

  subroutine points32(a, b, quat, weights, rssd, sensitivity, stat, errmsg, &
    matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
    real(c_float), intent(in), target :: a(..), b(..)
    real(c_double), intent(out), target :: quat(..)
    real(c_double), intent(in), optional, target :: weights(..), measure_weights(..)
    real(c_double), intent(out), optional, target :: rssd(..), sensitivity(..), matrix(..), translation(..), &
      scale(..), rmsd(..), covariance(..)
    integer, intent(out), optional :: stat, statuses(:)
    character(*), intent(inout), optional :: errmsg
    integer, intent(in), optional :: threads
    call solve(WAHBA_RIGID, view(a), view(b), quat, weights, rssd, sensitivity, stat, errmsg, &
      matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
  end subroutine

  subroutine scaled64(a, b, quat, weights, rssd, sensitivity, stat, errmsg, &
    matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
    real(c_double), intent(in), target :: a(..), b(..)
    real(c_double), intent(out), target :: quat(..)
    real(c_double), intent(in), optional, target :: weights(..), measure_weights(..)
    real(c_double), intent(out), optional, target :: rssd(..), sensitivity(..), matrix(..), translation(..), &
      scale(..), rmsd(..), covariance(..)
    integer, intent(out), optional :: stat, statuses(:)
    character(*), intent(inout), optional :: errmsg
    integer, intent(in), optional :: threads
    call solve(WAHBA_SIMILARITY, view(a), view(b), quat, weights, rssd, sensitivity, stat, errmsg, &
      matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
  end subroutine

  subroutine scaled32(a, b, quat, weights, rssd, sensitivity, stat, errmsg, &
    matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
    real(c_float), intent(in), target :: a(..), b(..)
    real(c_double), intent(out), target :: quat(..)
    real(c_double), intent(in), optional, target :: weights(..), measure_weights(..)
    real(c_double), intent(out), optional, target :: rssd(..), sensitivity(..), matrix(..), translation(..), &
      scale(..), rmsd(..), covariance(..)
    integer, intent(out), optional :: stat, statuses(:)
    character(*), intent(inout), optional :: errmsg
    integer, intent(in), optional :: threads
    call solve(WAHBA_SIMILARITY, view(a), view(b), quat, weights, rssd, sensitivity, stat, errmsg, &
      matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses)
  end subroutine

  !> Solves the problems in a and b, or if they are given, the sums.
  subroutine solve(model, a, b, quat, weights, rssd, sensitivity, stat, errmsg, &
    matrix, translation, scale, rmsd, covariance, measure_weights, threads, statuses, sums)
    integer, intent(in) :: model
    type(side), intent(in) :: a, b
    real(c_double), intent(out), target :: quat(..)
    real(c_double), intent(in), optional, target :: weights(..), measure_weights(..)
    real(c_double), intent(out), optional, target :: rssd(..), sensitivity(..), matrix(..), translation(..), &
      scale(..), rmsd(..), covariance(..)
    integer, intent(out), optional :: stat, statuses(:)
    character(*), intent(inout), optional :: errmsg
    integer, intent(in), optional :: threads
    type(wahba_sums), intent(in), optional :: sums
    type(wahba_input) :: input
    type(wahba_output) :: output
    type(wahba_fault) :: fault
    type(outcome) :: result
    type(buffer), target :: spare(10)
    integer(c_int32_t), allocatable, target :: each(:)
    integer(c_int32_t) :: status
    integer(c_size_t) :: k, bad

    k = max(a%count, b%count)
    call check_sides(a, b, result)
    input = wahba_input(c_sizeof(input), merge(k, 1_c_size_t, k >= 0), a%n, a%raw, b%raw, wahba_weights(), &
      wahba_weights(), model, WAHBA_COLUMN_MAJOR, 1)
    if (present(threads)) input%threads = max(threads, 1)
    if (present(weights)) call bind_weights('weights', weights, a%n, k, spare(9), input%weights, result)
    if (present(measure_weights)) then
      call bind_weights('measure_weights', measure_weights, a%n, k, spare(10), input%measure_weights, result)
    end if
    output%size = c_sizeof(output)
    call bind_output('quat', quat, FOUR, k, spare(1), output%quat, result)
    if (present(matrix)) call bind_output('matrix', matrix, SQUARE, k, spare(2), output%matrix, result)
    if (present(translation)) call bind_output('translation', translation, THREE, k, spare(3), output%translation, result)
    if (present(scale)) call bind_output('scale', scale, SCALAR, k, spare(4), output%scale, result)
    if (present(rssd)) call bind_output('rssd', rssd, SCALAR, k, spare(5), output%rssd, result)
    if (present(rmsd)) call bind_output('rmsd', rmsd, SCALAR, k, spare(6), output%rmsd, result)
    if (present(sensitivity)) call bind_output('sensitivity', sensitivity, SQUARE, k, spare(7), output%sensitivity, result)
    if (present(covariance)) call bind_output('covariance', covariance, SQUARE, k, spare(8), output%covariance, result)
    if (present(statuses)) call check_shape('statuses', statuses, SCALAR, input%count, result)

    if (result%status == WAHBA_OK) then
      if (k > 0) then
        allocate (each(k), source=WAHBA_ERROR_ARGUMENT)
        output%status = c_loc(each)
      end if
      if (present(sums)) then
        call note(result, wahba_sums_solve(sums, input%model, input%flags, output))
      else
        status = wahba_solve(input, output)
        bad = 1
        if (k > 0 .and. status /= WAHBA_OK) bad = max(findloc(each, status, 1, kind=c_size_t), 1_c_size_t)
        if (status < 0) then
          if (wahba_check(input, bad - 1, fault) /= status) fault = wahba_fault()
        end if
        if (k > 0) call note(result, status, fault, bad)
        if (k <= 0) call note(result, status, fault)
      end if
      call deliver(spare(1), quat)
      if (present(matrix)) call deliver(spare(2), matrix)
      if (present(translation)) call deliver(spare(3), translation)
      if (present(scale)) call deliver(spare(4), scale)
      if (present(rssd)) call deliver(spare(5), rssd)
      if (present(rmsd)) call deliver(spare(6), rmsd)
      if (present(sensitivity)) call deliver(spare(7), sensitivity)
      if (present(covariance)) call deliver(spare(8), covariance)
    end if
    if (present(statuses)) then
      statuses = result%status
      if (allocated(each)) statuses = each
    end if
    call finish(result, stat, errmsg)
  end subroutine

  subroutine apply64(quat, vectors, translation, scale, stat, errmsg)
    real(c_double), intent(inout), target :: vectors(..)
    real(c_double), intent(in) :: quat(..)
    real(c_double), intent(in), optional :: translation(..), scale(..)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call apply(quat, view(vectors), translation, scale, stat, errmsg)
  end subroutine

  subroutine apply32(quat, vectors, translation, scale, stat, errmsg)
    real(c_float), intent(inout), target :: vectors(..)
    real(c_double), intent(in) :: quat(..)
    real(c_double), intent(in), optional :: translation(..), scale(..)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call apply(quat, view(vectors), translation, scale, stat, errmsg)
  end subroutine

  subroutine apply(quat, vectors, translation, scale, stat, errmsg)
    type(side), intent(in) :: vectors
    real(c_double), intent(in) :: quat(..)
    real(c_double), intent(in), optional :: translation(..), scale(..)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    real(c_double), allocatable :: q(:), t(:), s(:)
    type(wahba_vectors) :: from
    type(outcome) :: result
    integer(c_size_t) :: k

    if (vectors%components /= 3) call misshapen(result, 'vectors must have the shape (3), (3,n) or (3,n,k)')
    call check_shape('quat', quat, FOUR, vectors%count, result)
    if (present(translation)) call check_shape('translation', translation, THREE, vectors%count, result)
    if (present(scale)) call check_shape('scale', scale, SCALAR, vectors%count, result)
    if (result%status == WAHBA_OK) then
      allocate (q, source=flattened(quat))
      allocate (t(3 * (size(q) / 4)), source=0.0_c_double)
      allocate (s(size(q) / 4), source=1.0_c_double)
      if (present(translation)) t = flattened(translation)
      if (present(scale)) s = flattened(scale)
      from = vectors%raw
      do k = 1, size(s)
        call note(result, wahba_apply_strided(q(4 * k - 3:), t(3 * k - 2:), s(k), 0, from, vectors%n, &
          wahba_destination(from%f64, from%f32, from%vector_stride, from%component_stride)))
        if (c_associated(from%f64)) from%f64 = transfer(address(from%f64) + 8 * from%problem_stride, from%f64)
        if (c_associated(from%f32)) from%f32 = transfer(address(from%f32) + 4 * from%problem_stride, from%f32)
      end do
    end if
    call finish(result, stat, errmsg)
  end subroutine

  !> The rotation matrix of a quaternion x, y, z, w. It is NaN if that is zero or not finite.
  function quat_to_matrix(quat) result(matrix)
    real(c_double), intent(in) :: quat(4)
    real(c_double) :: matrix(3, 3)
    if (wahba_quat_to_matrix(quat, WAHBA_COLUMN_MAJOR, matrix) /= WAHBA_OK) return
  end function

  subroutine add64(sums, a, b, weights, stat, errmsg)
    real(c_double), intent(in), target :: a(..), b(..)
    type(wahba_sums), intent(inout) :: sums
    real(c_double), intent(in), optional, target :: weights(..)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call add(sums, view(a), view(b), weights, stat, errmsg)
  end subroutine

  subroutine add32(sums, a, b, weights, stat, errmsg)
    real(c_float), intent(in), target :: a(..), b(..)
    type(wahba_sums), intent(inout) :: sums
    real(c_double), intent(in), optional, target :: weights(..)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call add(sums, view(a), view(b), weights, stat, errmsg)
  end subroutine

  subroutine add(sums, a, b, weights, stat, errmsg)
    type(side), intent(in) :: a, b
    type(wahba_sums), intent(inout) :: sums
    real(c_double), intent(in), optional, target :: weights(..)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(wahba_weights) :: raw
    type(wahba_fault) :: fault
    type(buffer), target :: copy
    type(outcome) :: result
    integer(c_int32_t) :: status
    call check_sides(a, b, result)
    if (max(a%count, b%count) >= 0) call misshapen(result, 'sums take one problem, of the shape (3) or (3,n)')
    if (present(weights)) call bind_weights('weights', weights, a%n, -1_c_size_t, copy, raw, result)
    if (result%status == WAHBA_OK) then
      status = wahba_sums_add_strided(sums, a%raw, b%raw, raw%f64, a%n, fault)
      call note(result, status, fault)
    end if
    call finish(result, stat, errmsg)
  end subroutine

  !> Adds the rows of `other` to the sums.
  subroutine sums_merge(sums, other, stat, errmsg)
    type(wahba_sums), intent(inout) :: sums
    type(wahba_sums), intent(in) :: other
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(outcome) :: result
    call note(result, wahba_sums_merge(sums, other))
    call finish(result, stat, errmsg)
  end subroutine

  !> Multiplies the weight of every row so far by a factor from 0 to 1.
  subroutine sums_fade(sums, factor, stat, errmsg)
    type(wahba_sums), intent(inout) :: sums
    real(c_double), intent(in) :: factor
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(outcome) :: result
    call note(result, wahba_sums_fade(sums, factor))
    call finish(result, stat, errmsg)
  end subroutine

  !> Solves the sums in the model WAHBA_ROTATION, WAHBA_RIGID or WAHBA_SIMILARITY. The outputs are
  !> those of align_vectors.
  subroutine sums_solve(sums, model, quat, rssd, sensitivity, stat, errmsg, matrix, translation, scale, rmsd, covariance)
    type(wahba_sums), intent(in) :: sums
    integer, intent(in) :: model
    real(c_double), intent(out), target :: quat(..)
    real(c_double), intent(out), optional, target :: rssd(..), sensitivity(..), matrix(..), translation(..), &
      scale(..), rmsd(..), covariance(..)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(side) :: none
    none%components = 3
    call solve(model, none, none, quat, rssd=rssd, sensitivity=sensitivity, stat=stat, errmsg=errmsg, matrix=matrix, &
      translation=translation, scale=scale, rmsd=rmsd, covariance=covariance, sums=sums)
  end subroutine

  !> English text for any status.
  function status_message(status)
    integer, intent(in) :: status
    character(:), allocatable :: status_message
    status_message = text(wahba_status_message(status))
  end function

  !> The version of the library that is linked, as major.minor.patch.
  function library_version()
    character(:), allocatable :: library_version
    library_version = text(wahba_version())
  end function
end module wahba
