// Each peer as its own users would call it, with the loop over problems open to the optimiser.
#include "peers.h"

#include <Eigen/Geometry>
#include <cstring>
#include <gemmi/qcp.hpp>
#include <numeric>

#define EXPORT extern "C" __attribute__((visibility("default")))

namespace {

using Points = Eigen::Map<const Eigen::Matrix3Xd>;
using RowMajor = Eigen::Map<Eigen::Matrix<double, 3, 3, Eigen::RowMajor>>;

const gemmi::Position *positions(const double *data) { return reinterpret_cast<const gemmi::Position *>(data); }

}  // namespace

EXPORT void qcp(const peer_job *job) {
  const size_t n = job->n;
  for (size_t k = 0; k < job->count; ++k) {
    const auto *a = positions(job->a + 3 * n * k), *b = positions(job->b + 3 * n * k);
    const double *w = job->weights ? job->weights + n * k : nullptr;
    const double total = w ? std::accumulate(w, w + n, 0.0) : static_cast<double>(n);
    gemmi::Mat33 rotation;
    double rmsd = 0;
    if (job->centred) {
      const gemmi::SupResult fit = gemmi::superpose_positions(a, b, n, w);
      rotation = fit.transform.mat;
      rmsd = fit.rmsd;
    } else {
      gemmi::Mat33 profile(0);
      const double squares = gemmi::qcp_inner_product(profile, a, {}, b, {}, n, w);
      gemmi::fast_calc_rmsd_and_rotation(&rotation, profile, &rmsd, squares, total, -1);
    }
    std::memcpy(job->matrix + 9 * k, rotation.a, sizeof rotation.a);
    job->rssd[k] = rmsd * std::sqrt(total);
  }
}

// QCP's one pass over the rows, without centring or solving: the peer of wahba_sums_add.
EXPORT void qcp_pass(const peer_job *job) {
  gemmi::Mat33 profile(0);
  *job->rssd = gemmi::qcp_inner_product(profile, positions(job->a), {}, positions(job->b), {}, job->n, job->weights);
  std::memcpy(job->matrix, profile.a, sizeof profile.a);
}

// JacobiSVD, or umeyama for unweighted points. The residual is summed directly.
EXPORT void eigen(const peer_job *job) {
  const auto n = static_cast<Eigen::Index>(job->n);
  for (size_t k = 0; k < job->count; ++k) {
    const Points a(job->a + 3 * n * k, 3, n), b(job->b + 3 * n * k, 3, n);
    const auto weight = [&](Eigen::Index i) { return job->weights ? job->weights[n * k + i] : 1.0; };
    Eigen::Matrix3d rotation;
    Eigen::Vector3d mean_a = Eigen::Vector3d::Zero(), mean_b = mean_a, shift;
    if (job->centred && !job->weights) {
      const Eigen::Matrix4d motion = Eigen::umeyama(b, a, false);
      rotation = motion.topLeftCorner<3, 3>();
      shift = motion.topRightCorner<3, 1>();
    } else {
      if (job->centred) {
        const Eigen::Map<const Eigen::VectorXd> w(job->weights + n * k, n);
        mean_a = a * w / w.sum();
        mean_b = b * w / w.sum();
      }
      Eigen::Matrix3d profile = Eigen::Matrix3d::Zero();
      for (Eigen::Index i = 0; i < n; ++i) profile += weight(i) * (a.col(i) - mean_a) * (b.col(i) - mean_b).transpose();
      const Eigen::JacobiSVD<Eigen::Matrix3d> svd(profile, Eigen::ComputeFullU | Eigen::ComputeFullV);
      Eigen::Matrix3d u = svd.matrixU();
      if (u.determinant() * svd.matrixV().determinant() < 0) u.col(2) *= -1;
      rotation = u * svd.matrixV().transpose();
      shift = mean_a - rotation * mean_b;
    }
    double squares = 0;
    for (Eigen::Index i = 0; i < n; ++i) squares += weight(i) * (a.col(i) - rotation * b.col(i) - shift).squaredNorm();
    RowMajor(job->matrix + 9 * k) = rotation;
    job->rssd[k] = std::sqrt(squares);
  }
}

// One plain read of both arrays, with enough separate totals that only memory limits it.
EXPORT void plain_read(const peer_job *job) {
  using Chunk = Eigen::Array<double, 24, 1>;
  Chunk total = Chunk::Zero();
  for (size_t i = 0; i + 24 <= 3 * job->n; i += 24) {
    total += Eigen::Map<const Chunk>(job->a + i) + Eigen::Map<const Chunk>(job->b + i);
  }
  *job->rssd = total.sum();
}
