// A part of wahba.hpp: views of the caller's vectors and weights.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef WAHBA_VIEWS_HPP
#define WAHBA_VIEWS_HPP

#include <array>
#include <iterator>
#include <type_traits>
#include <vector>

#include "error.hpp"

namespace Eigen {
template <class, int, int, int>
class Reshaped;
}

namespace wahba {
inline namespace WAHBA_HPP_MODE {

namespace detail {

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

/// Where a further output goes: the address of a std::vector, which is resized to hold it, or for
/// a single value the address of that.
template <class T>
class Into {
 public:
  Into() = default;
  Into(std::vector<T> *many) : many_(many) {}
  Into(T *one) : one_(one) {}

 private:
  friend detail::Access;
  std::vector<T> *many_ = nullptr;
  T *one_ = nullptr;
};

}  // namespace WAHBA_HPP_MODE
}  // namespace wahba

#endif
