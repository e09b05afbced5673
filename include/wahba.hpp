// wahba for C++17, header only. wahba.h states the problem, the conventions and the bounds.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
//   auto fit = wahba::align_vectors(a, b);  // a ≈ C b
//   use(fit.quat.x, fit.rssd);
//
// Errors throw wahba::Error. Where exceptions are turned off, the same calls return instead: a Fit
// full of NaN with a negative status, or the status itself.
#ifndef WAHBA_HPP
#define WAHBA_HPP

#include <algorithm>
#include <array>
#include <cstddef>
#include <iterator>
#include <limits>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "wahba.h"

// Two namespaces, so that code of both kinds can be linked into one program.
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define WAHBA_HPP_MODE throwing
#define WAHBA_HPP_RAISE(error) throw error
#else
#define WAHBA_HPP_MODE returning
#define WAHBA_HPP_RAISE(error) static_cast<void>(error)
#endif

namespace Eigen {
template <class, int, int, int>
class Reshaped;
}

namespace wahba {
inline namespace WAHBA_HPP_MODE {

enum class Model : uint32_t { rotation = WAHBA_ROTATION, rigid = WAHBA_RIGID, similarity = WAHBA_SIMILARITY };

using Vector3 = std::array<double, 3>;
/// Indexed [row][column].
using Matrix3 = std::array<Vector3, 3>;

/// The one exception type. what() names the argument and the row, counted from 0.
class Error : public std::runtime_error {
 public:
  Error(wahba_status status, const std::string &message, std::ptrdiff_t row = -1)
      : std::runtime_error("wahba: " + message), status_(status), row_(row) {}
  wahba_status status() const noexcept { return status_; }
  /// The first row at fault, or -1.
  std::ptrdiff_t row() const noexcept { return row_; }

 private:
  wahba_status status_;
  std::ptrdiff_t row_;
};

namespace detail {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();
constexpr Vector3 nan3{nan, nan, nan};

template <class T>
using plain = std::remove_cv_t<std::remove_reference_t<T>>;

template <class T, class = void>
constexpr bool is_eigen = false;
template <class T>
constexpr bool is_eigen<T, std::void_t<decltype(T::RowsAtCompileTime)>> = true;

template <class T, class = void>
constexpr bool is_nested = false;
template <class T>
constexpr bool is_nested<T, std::void_t<decltype(std::declval<const T &>().nestedExpression())>> = true;

template <class T>
constexpr bool is_reshaped = false;
template <class T, int Rows, int Columns, int Order>
constexpr bool is_reshaped<Eigen::Reshaped<T, Rows, Columns, Order>> = true;

// The distance between the columns of a matrix, or between its rows if it is row-major. For a reshaped
// strided vector Eigen 3.4.0 reports too little, and the addresses of its elements are as wrong.
template <class Matrix>
std::ptrdiff_t outer_stride(const Matrix &m) {
  return is_reshaped<Matrix> ? m.innerSize() * m.innerStride() : m.outerStride();
}

// Whether a matrix is a block, a transpose or the like of one whose strides are misreported.
template <class Matrix>
bool inherits_wrong_strides(const Matrix &m) {
  if constexpr (is_nested<Matrix>) {
    const auto &whole = m.nestedExpression();
    return (whole.outerSize() > 1 && outer_stride(whole) != whole.outerStride()) || inherits_wrong_strides(whole);
  } else {
    return static_cast<void>(m), false;
  }
}

// The first of three adjacent components. Other types are refused, even if they have the same size.
template <class T>
T *first(T (&triple)[3]) {
  return triple;
}
template <class T>
T *first(std::array<T, 3> &triple) {
  return triple.data();
}
template <class T>
const T *first(const std::array<T, 3> &triple) {
  return triple.data();
}
template <class E, std::enable_if_t<E::SizeAtCompileTime == 3 && sizeof(E) == 3 * sizeof(typename E::Scalar), int> = 0>
auto first(E &triple) {
  return triple.data();
}

template <class Range>
using first_of = decltype(detail::first(*std::data(std::declval<Range &>())));

inline wahba_vectors strided(const double *data, std::ptrdiff_t vector, std::ptrdiff_t component) {
  return {data, nullptr, 0, vector, component};
}
inline wahba_vectors strided(const float *data, std::ptrdiff_t vector, std::ptrdiff_t component) {
  return {nullptr, data, 0, vector, component};
}

inline std::string describe(wahba_status status, const wahba_fault &fault) {
  std::string place = fault.argument;
  if (fault.row >= 0) place += ", row " + std::to_string(fault.row);
  return (place.empty() ? place : place + ": ") + wahba_status_message(status);
}

inline wahba_status checked(wahba_status status, const wahba_fault &fault = {-1, ""}) {
  if (status < 0) WAHBA_HPP_RAISE(Error(status, describe(status, fault), fault.row));
  return status;
}

inline wahba_status misshapen(const std::string &message) {
  WAHBA_HPP_RAISE(Error(WAHBA_ERROR_ARGUMENT, message));
  return WAHBA_ERROR_ARGUMENT;
}

struct Access;

}  // namespace detail

/// A view of vectors of double or float. It copies nothing, and must not outlive them.
///
/// These convert to it: a contiguous range of T[3], std::array<T, 3> or Eigen 3-vectors, and an
/// Eigen matrix, block or map of 3×N or N×3. For 3×3, say which with columns() or rows().
/// Element is const for a view that is only read.
template <class Element>
class View {
  template <class T>
  static constexpr bool fits = std::is_const_v<Element> || !std::is_const_v<std::remove_pointer_t<T>>;

 public:
  /// Component c of row i is data[i * vector_stride + c * component_stride].
  template <class T, std::enable_if_t<fits<T *>, int> = 0>
  View(T *data, std::size_t n, std::ptrdiff_t vector_stride = 3, std::ptrdiff_t component_stride = 1)
      : raw_(detail::strided(data, vector_stride, component_stride)), n_(n) {}

  template <class Range, std::enable_if_t<fits<detail::first_of<Range>>, int> = 0>
  View(Range &&range) : View(std::size(range) ? detail::first(*std::data(range)) : nullptr, std::size(range)) {}

  template <class Matrix, class M = detail::plain<Matrix>,
            std::enable_if_t<detail::is_eigen<M> && fits<decltype(std::declval<Matrix &>().data())>, long> = 0>
  View(Matrix &&matrix)
      : View(matrix, M::RowsAtCompileTime == 3 || (M::ColsAtCompileTime != 3 && matrix.rows() == 3), Side{}) {
    static_assert(M::RowsAtCompileTime != 3 || M::ColsAtCompileTime != 3,
                  "say wahba::Vectors::columns(m) or ::rows(m)");
    if (M::RowsAtCompileTime != 3 && M::ColsAtCompileTime != 3 && matrix.rows() == 3 && matrix.cols() == 3) {
      flaw_ = " is 3×3: say wahba::Vectors::columns(m) or ::rows(m)";
    }
  }

  /// Each column of an Eigen matrix is a vector.
  template <class Matrix>
  static View columns(Matrix &&matrix) {
    return View(matrix, true, Side{});
  }
  /// Each row of an Eigen matrix is a vector.
  template <class Matrix>
  static View rows(Matrix &&matrix) {
    return View(matrix, false, Side{});
  }

  std::size_t size() const { return n_; }

 private:
  friend detail::Access;
  struct Side {};

  template <class Matrix>
  View(Matrix &m, bool columns, Side)
      : View(m.data(), static_cast<std::size_t>(columns ? m.cols() : m.rows()),
             columns == bool(Matrix::IsRowMajor) ? m.innerStride() : detail::outer_stride(m),
             columns == bool(Matrix::IsRowMajor) ? detail::outer_stride(m) : m.innerStride()) {
    if ((columns ? m.rows() : m.cols()) != 3) flaw_ = " does not hold 3-vectors";
    if (detail::inherits_wrong_strides(m)) flaw_ = " is a view of a reshaped, strided vector: call eval() on that";
  }

  wahba_vectors raw_;
  std::size_t n_;
  const char *flaw_ = nullptr;
};

using Vectors = View<const void>;
using MutableVectors = View<void>;

/// A view of weights: a contiguous range of double, or an Eigen vector of them. {} means none.
class Weights {
 public:
  Weights() = default;
  Weights(const double *data, std::size_t n) : data_(data), n_(n), given_(true) {}

  template <
      class Range,
      std::enable_if_t<std::is_same_v<decltype(std::data(std::declval<const Range &>())), const double *>, int> = 0>
  Weights(const Range &range) : Weights(std::data(range), static_cast<std::size_t>(std::size(range))) {
    if constexpr (detail::is_eigen<Range>) {
      static_assert(Range::IsVectorAtCompileTime, "weights are a vector");
      adjacent_ = range.innerStride() == 1 && !detail::inherits_wrong_strides(range);
    }
  }

 private:
  friend detail::Access;
  const double *data_ = nullptr;
  std::size_t n_ = 0;
  bool given_ = false, adjacent_ = true;
};

/// Weights convert to this, so a call may be given either.
struct Options {
  Weights weights;
  /// Finite weights for rssd and rmsd alone: fit on one subset, measure on another.
  Weights measure_weights;
  /// At most this many. The results have the same bits for any number.
  std::size_t threads = 1;
  /// If false, sensitivity and covariance are not computed, and stay NaN.
  bool uncertainty = true;

  Options() = default;
  template <class Range, std::enable_if_t<std::is_convertible_v<const Range &, Weights>, int> = 0>
  Options(const Range &given) : weights(given) {}
};

struct Quaternion {
  double x = detail::nan, y = detail::nan, z = detail::nan, w = detail::nan;

  /// As Eigen::Quaterniond, or another type that is constructed from (w, x, y, z).
  template <class Q>
  Q as() const {
    return Q(w, x, y, z);
  }
};

/// The best fit a ≈ scale C b + translation.
struct Fit {
  /// WAHBA_OK or a warning. It is an error only in a batch, or with exceptions turned off.
  wahba_status status = WAHBA_OK;
  /// After an error, the first row at fault or -1, and the name of the argument or "".
  wahba_fault fault{-1, ""};
  Quaternion quat;
  Matrix3 matrix{detail::nan3, detail::nan3, detail::nan3};
  Vector3 translation = detail::nan3;
  double scale = detail::nan;
  /// The root of the weighted sum of squared residuals: SciPy's "RMSD", and no mean.
  double rssd = detail::nan;
  /// rssd / sqrt(sum of the weights).
  double rmsd = detail::nan;
  Matrix3 sensitivity = matrix, covariance = matrix;

  /// Whether there is a result, with a warning or without.
  explicit operator bool() const { return status >= 0; }
  std::string message() const { return detail::describe(status, fault); }

  /// Moves vectors from frame B to frame A, in place.
  wahba_status apply(MutableVectors vectors) const;

  /// As Eigen::Affine3d, or as Eigen::Isometry3d if the scale is 1.
  template <class Transform>
  Transform as() const {
    constexpr int isometry = 1;
    const bool refused = static_cast<int>(Transform::Mode) == isometry && scale != 1;
    if (refused) detail::misshapen("a fit with a scale is no isometry");
    Transform transform = Transform::Identity();
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) transform(i, j) = refused ? detail::nan : scale * matrix[i][j];
      transform(i, 3) = translation[i];
    }
    return transform;
  }
};

namespace detail {

// Between the classes and the C structs.
struct Access {
  // Gives `to` the stride for one problem of n rows, or for count of them.
  template <class Raw>
  static wahba_status sized(const char *name, std::size_t size, std::size_t count, std::size_t n, std::ptrdiff_t step,
                            Raw &to) {
    to.problem_stride = size == n ? 0 : step * static_cast<std::ptrdiff_t>(n);
    if (size == n || size == count * n) return WAHBA_OK;
    return misshapen(name + (" has " + std::to_string(size)) + " rows, not " + std::to_string(n) +
                     (count > 1 ? " or " + std::to_string(count * n) : ""));
  }

  template <class Element>
  static wahba_status take(const char *name, const View<Element> &view, std::size_t count, std::size_t n,
                           wahba_vectors &to) {
    to = view.raw_;
    return view.flaw_ ? misshapen(name + std::string(view.flaw_))
                      : sized(name, view.n_, count, n, to.vector_stride, to);
  }

  static wahba_status take(const char *name, const Weights &weights, std::size_t count, std::size_t n,
                           wahba_weights &to) {
    to.f64 = weights.data_;
    if (!weights.adjacent_) return misshapen(name + std::string(" are not adjacent in memory"));
    return weights.given_ ? sized(name, weights.n_, count, n, 1, to) : WAHBA_OK;
  }

  static wahba_status input(Model model, const Vectors &a, const Vectors &b, std::size_t count, std::size_t n,
                            const Options &options, wahba_input &in) {
    in = {sizeof in, count, n, {}, {}, {}, {}, static_cast<uint32_t>(model), 0, options.threads};
    const bool refused = take("a", a, count, n, in.a) || take("b", b, count, n, in.b) ||
                         take("weights", options.weights, count, n, in.weights) ||
                         take("measure_weights", options.measure_weights, count, n, in.measure_weights);
    return refused ? WAHBA_ERROR_ARGUMENT : WAHBA_OK;
  }

  static std::size_t longest(const Vectors &a, const Vectors &b, const Options &options) {
    return (std::max)({a.n_, b.n_, options.weights.n_, options.measure_weights.n_});
  }
};

inline wahba_output output_into(Fit &fit, bool uncertainty) {
  static_assert(sizeof(Quaternion) == 4 * sizeof(double) && sizeof(Matrix3) == 9 * sizeof(double));
  const auto numbers = [](auto &field) { return reinterpret_cast<double *>(&field); };
  return {sizeof(wahba_output),
          numbers(fit.quat),
          numbers(fit.matrix),
          numbers(fit.translation),
          &fit.scale,
          &fit.rssd,
          &fit.rmsd,
          uncertainty ? numbers(fit.sensitivity) : nullptr,
          uncertainty ? numbers(fit.covariance) : nullptr,
          nullptr,
          nullptr};
}

}  // namespace detail

inline wahba_status Fit::apply(MutableVectors vectors) const {
  wahba_vectors from;
  if (detail::Access::take("vectors", vectors, 1, vectors.size(), from)) return WAHBA_ERROR_ARGUMENT;
  const wahba_destination to{const_cast<double *>(from.f64), const_cast<float *>(from.f32), from.vector_stride,
                             from.component_stride};
  const double q[] = {quat.x, quat.y, quat.z, quat.w};
  return detail::checked(wahba_apply_strided(q, translation.data(), scale, 0, &from, vectors.size(), &to));
}

/// One problem in any model.
inline Fit align(Model model, Vectors a, Vectors b, const Options &options = {}) {
  Fit fit;
  wahba_input in;
  if ((fit.status = detail::Access::input(model, a, b, 1, a.size(), options, in))) return fit;
  const wahba_output out = detail::output_into(fit, options.uncertainty);
  if ((fit.status = wahba_solve(&in, &out)) < 0) wahba_check(&in, 0, &fit.fault);
  detail::checked(fit.status, fit.fault);
  return fit;
}

/// The rotation with a ≈ C b.
inline Fit align_vectors(Vectors a, Vectors b, const Options &options = {}) {
  return align(Model::rotation, a, b, options);
}
/// The rigid motion with a ≈ C b + translation.
inline Fit align_points(Vectors a, Vectors b, const Options &options = {}) {
  return align(Model::rigid, a, b, options);
}
/// The similarity with a ≈ scale C b + translation.
inline Fit align_points_scaled(Vectors a, Vectors b, const Options &options = {}) {
  return align(Model::similarity, a, b, options);
}

/// Problems of n rows each, end to end. An argument of just n rows is shared by all.
/// A bad problem does not throw: its Fit is false, and its message() says why. Wrong shapes throw,
/// or give no Fits where exceptions are turned off.
inline std::vector<Fit> align_batch(Model model, Vectors a, Vectors b, std::size_t n, const Options &options = {}) {
  const std::size_t count = n ? (std::max<std::size_t>)(detail::Access::longest(a, b, options) / n, 1) : 1;
  wahba_input in;
  if (detail::Access::input(model, a, b, count, n, options, in)) return {};

  // The library writes one array per output.
  Fit layout;
  constexpr double *wahba_output::*arrays[] = {
      &wahba_output::quat, &wahba_output::matrix, &wahba_output::translation, &wahba_output::scale,
      &wahba_output::rssd, &wahba_output::rmsd,   &wahba_output::sensitivity, &wahba_output::covariance};
  constexpr std::size_t widths[] = {4, 9, 3, 1, 1, 1, 9, 9};
  const wahba_output one = detail::output_into(layout, options.uncertainty);
  wahba_output all = one;
  std::vector<double> columns[8];
  std::vector<wahba_status> statuses(count);
  all.status = statuses.data();
  for (int i = 0; i < 8 && one.*arrays[i]; ++i) {
    columns[i].resize(widths[i] * count);
    all.*arrays[i] = columns[i].data();
  }
  const wahba_status status = wahba_solve(&in, &all);
  if (status < 0 && status >= WAHBA_ERROR_ARGUMENT && detail::checked(status)) return {};

  std::vector<Fit> fits;
  fits.reserve(count);
  for (std::size_t k = 0; k < count; ++k) {
    for (int i = 0; i < 8 && one.*arrays[i]; ++i) std::copy_n(&columns[i][widths[i] * k], widths[i], one.*arrays[i]);
    fits.push_back(layout);
    if ((fits[k].status = statuses[k]) < 0) wahba_check(&in, k, &fits[k].fault);
  }
  return fits;
}

/// Running sums, for rows that arrive over time or lie on many machines. A call that fails leaves
/// them as they were. They are trivially copyable: send or store `raw` as 64 doubles.
struct Sums {
  wahba_sums raw{};

  wahba_status add(Vectors a, Vectors b, Weights weights = {}) {
    wahba_input in;
    wahba_fault fault{-1, ""};
    if (detail::Access::input(Model::rotation, a, b, 1, a.size(), weights, in)) return WAHBA_ERROR_ARGUMENT;
    const wahba_status status = wahba_sums_add_strided(&raw, &in.a, &in.b, in.weights.f64, in.n, &fault);
    return detail::checked(status, fault);
  }

  /// Adds one pair.
  wahba_status add(const Vector3 &a, const Vector3 &b, double weight = 1) {
    return add(Vectors(a.data(), 1), Vectors(b.data(), 1), Weights(&weight, 1));
  }

  wahba_status merge(const Sums &other) { return detail::checked(wahba_sums_merge(&raw, &other.raw)); }

  /// Multiplies the weight of every row so far by a factor from 0 to 1.
  wahba_status fade(double factor) { return detail::checked(wahba_sums_fade(&raw, factor)); }

  Fit solve(Model model) const {
    Fit fit;
    const wahba_output out = detail::output_into(fit, true);
    fit.status = detail::checked(wahba_sums_solve(&raw, static_cast<uint32_t>(model), 0, &out));
    return fit;
  }
};

}  // namespace WAHBA_HPP_MODE
}  // namespace wahba

#undef WAHBA_HPP_MODE
#undef WAHBA_HPP_RAISE

#endif
