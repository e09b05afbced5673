// How time and memory grow with the input, and 10⁸ rows streamed through sums.
#include <sys/resource.h>

#include "timing.hpp"
#include "workload.hpp"

namespace {

long peak_kilobytes() {
  rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

// Each workload is larger than all before it, so any growth of the peak during the calls is theirs.
void grow(const char *name, Workload w) {
  const long before = peak_kilobytes();
  const double time = race({[&] { w.as_batch(); }})[0];
  std::printf("| %s | %s | %s | %ld kB |\n", name, duration(time).c_str(),
              duration(time / (w.count > 1 ? w.count : w.n)).c_str(), peak_kilobytes() - before);
}

// The same rows over and over have the answer of one copy, and rounding errors that never average out.
void stream(const char *name, size_t piece, size_t rows) {
  Workload w(1, 1000, Shape::Cloud, 1e-7);
  for (double &x : w.a) x += 6.4e6;
  w.one_by_one();
  wahba_sums sums{};
  const long before = peak_kilobytes();
  const double time = seconds([&] {
    for (size_t row = 0; row < rows; row += piece) {
      require(wahba_sums_add(&sums, &w.a[row % w.n * 3], &w.b[row % w.n * 3], nullptr, piece) == WAHBA_OK,
              "wahba_sums_add");
    }
  });
  double quat[4], rmsd, angle = 0;
  wahba_output out = w.output();
  out.quat = quat;
  out.rmsd = &rmsd;
  require(wahba_sums_solve(&sums, WAHBA_RIGID, 0, &out) == WAHBA_OK, "wahba_sums_solve");
  for (int i = 0; i < 4; ++i) angle = std::hypot(angle, 2 * (quat[i] - w.quat[i]));
  const double share = std::abs(rmsd - w.rssd[0]) / (1e-10 * rmsd + 1e-14);
  require(angle < 1e-13 && share < 1, "streaming lost accuracy");
  std::printf("| %s | %s | %.0e rad | %.0e of its bound | %ld kB |\n", name, duration(time / rows).c_str(), angle,
              share, peak_kilobytes() - before);
}

}  // namespace

int main() {
  // Code and stack that are touched for the first time are not growth.
  Workload(100, 4, Shape::Sphere, 0.01).as_batch();
  Workload(1, 10000, Shape::Cloud, 0.05).as_batch();
  heading("| 10⁸ rows into sums | per row | rotation off by | RMSD off by | extra memory |");
  stream("1,000 at a time", 1000, 100000000);
  stream("one at a time", 1, 100000000);
  heading("| input | time | per row or problem | extra memory |");
  grow("10⁵ problems of 4 vectors", Workload(100000, 4, Shape::Sphere, 0.01));
  grow("10⁶ points", Workload(1, 1000000, Shape::Cloud, 0.05));
  grow("10⁶ problems of 4 vectors", Workload(1000000, 4, Shape::Sphere, 0.01));
  grow("10⁷ points", Workload(1, 10000000, Shape::Cloud, 0.05));
}
