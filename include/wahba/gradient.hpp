// A part of wahba.hpp: gradients.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef WAHBA_GRADIENT_HPP
#define WAHBA_GRADIENT_HPP

#include <optional>

#include "calls.hpp"

namespace wahba {
inline namespace WAHBA_HPP_MODE {

/// The derivatives of a function by the outputs of one problem.
struct ByOutputs {
  Quaternion quat{0, 0, 0, 0};
  Matrix3 matrix{};
  Vector3 translation{};
  double scale = 0, rssd = 0, rmsd = 0;
};

/// Where its derivatives by the input go, with a row for each row of each problem. What is not set is not computed.
struct ByInput {
  /// Packed doubles, such as a std::vector<Vector3> or an Eigen::Matrix3Xd of that many rows.
  std::optional<MutableVectors> a, b;
  Into<double> weights;
};

namespace detail {

inline wahba_status packed(const char *name, const std::optional<MutableVectors> &view, std::size_t rows, double *&to) {
  wahba_vectors raw{};
  if (view && Access::take(name, *view, 1, rows, raw)) return WAHBA_ERROR_ARGUMENT;
  to = const_cast<double *>(raw.f64);
  const bool fits = !view || (!raw.f32 && raw.component_stride == 1 && (raw.vector_stride == 3 || rows == 1));
  return fits ? WAHBA_OK : misshapen(name + std::string(" must be packed doubles"));
}

// The function is given for each problem, or once for all.
inline wahba_status differentiate(const wahba_input &in, const wahba_output &out, const ByOutputs *by,
                                  std::size_t given, const ByInput &into) {
  double *by_a, *by_b, *by_weights;
  if (given != 1 && given != in.count) return misshapen("there must be one ByOutputs, or one for each problem");
  if (packed("the derivative by a", into.a, in.count * in.n, by_a) ||
      packed("the derivative by b", into.b, in.count * in.n, by_b) ||
      Access::take("the derivative by the weights", into.weights, in.count * in.n, by_weights)) {
    return WAHBA_ERROR_ARGUMENT;
  }
  std::vector<std::vector<double>> columns;
  const auto column = [&](auto member) -> const double * {
    constexpr std::size_t width = (sizeof(by->*member)) / (sizeof(double));
    const auto numbers = [&](std::size_t k) {
      return reinterpret_cast<const double *>(&(by[given > 1 ? k : 0].*member));
    };
    bool is_used = false;
    for (std::size_t i = 0; i < width * given; ++i) is_used |= numbers(i / width)[i % width] != 0;
    if (!is_used || in.count == 1) return is_used ? numbers(0) : nullptr;
    double *all = columns.emplace_back(width * in.count).data();
    for (std::size_t k = 0; k < in.count; ++k) std::copy_n(numbers(k), width, all + width * k);
    return all;
  };
  const wahba_derivatives derivatives{
      sizeof derivatives,        column(&ByOutputs::quat), column(&ByOutputs::matrix), column(&ByOutputs::translation),
      column(&ByOutputs::scale), column(&ByOutputs::rssd), column(&ByOutputs::rmsd)};
  return wahba_gradient(&in, &derivatives, &out, by_a, by_b, by_weights);
}

}  // namespace detail

/// As align, and differentiates a function of the fit by the input. No weight may be infinite.
inline Fit gradient(Model model, Vectors a, Vectors b, const ByOutputs &by, const ByInput &into,
                    const Options &options = {}) {
  return detail::solve_one(model, a, b, options,
                           [&](auto &in, auto &out) { return detail::differentiate(in, out, &by, 1, into); });
}

/// As align_batch. `by` has one entry for all problems, or one for each.
inline std::vector<Fit> gradient_batch(Model model, Vectors a, Vectors b, std::size_t n,
                                       const std::vector<ByOutputs> &by, const ByInput &into,
                                       const Options &options = {}) {
  return detail::solve_many(model, a, b, n, options, [&](auto &in, auto &out) {
    return detail::differentiate(in, out, by.data(), by.size(), into);
  });
}

/// The rigid fit, and the derivative of its RMSD by each row of a.
inline Fit rmsd_gradient(Vectors a, Vectors b, MutableVectors by_a, const Options &options = {}) {
  ByOutputs by;
  by.rmsd = 1;
  return gradient(Model::rigid, a, b, by, {by_a, {}, {}}, options);
}

}  // namespace WAHBA_HPP_MODE
}  // namespace wahba

#endif
