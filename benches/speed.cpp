// wahba beside its peers, in turns in one process: speed PEER_LIBRARY...
// BENCH_ONLY in the environment keeps just the rows whose name contains it.
#include <dlfcn.h>

#include <cstring>

#include "peers.h"
#include "timing.hpp"
#include "workload.hpp"
// MDTraj's headers.
#include <center.h>
#include <theobald_rmsd.h>

namespace {

std::vector<void *> builds;

bool wanted(const char *name) {
  const char *only = std::getenv("BENCH_ONLY");
  return !only || std::strstr(name, only);
}

void print(const char *name, const char *peer, double ours, double theirs) {
  std::printf("| %s | %s | %s | %s | %.2f× |\n", name, duration(ours).c_str(), peer, duration(theirs).c_str(),
              theirs / ours);
  std::fflush(stdout);
}

struct Peer {
  const char *symbol, *name;
  double tolerance;  // 0: it does not solve, or cannot solve this
};
constexpr Peer QCP{"qcp", "QCP", 1e-4}, EIGEN{"eigen", "Eigen", 1e-8};

// Races against the peer's fastest build, and checks that the answers agree.
void versus(const char *name, Workload &w, const Run &ours, Peer peer) {
  std::vector<double> matrix(9 * w.count), rssd(w.count);
  const peer_job job{w.a.data(), w.b.data(), w.weights_of(0), w.count, w.n, w.centred, matrix.data(), rssd.data()};
  std::vector<Run> runs{ours};
  for (void *build : builds) {
    auto *function = reinterpret_cast<peer_function *>(dlsym(build, peer.symbol));
    require(function, peer.symbol);
    runs.push_back([=] { function(&job); });
  }
  const auto times = race(runs);
  size_t agreed = 0;
  for (size_t k = 0; k < w.count; ++k) {
    double own[9], apart = std::abs(w.rssd[k] - rssd[k] / (w.centred ? std::sqrt(w.n) : 1));
    wahba_quat_to_matrix(&w.quat[4 * k], 0, own);
    for (int i = 0; i < 9; ++i) apart += std::abs(own[i] - matrix[9 * k + i]);
    agreed += apart < peer.tolerance;
  }
  // QCP is wrong now and then even on these problems.
  require(peer.tolerance == 0 || agreed >= 0.98 * w.count, "the answers differ");
  print(name, peer.name, times[0] / w.count, *std::min_element(times.begin() + 1, times.end()) / w.count);
}

void singly(const char *name, const std::function<Workload()> &make, const std::vector<Peer> &peers) {
  if (!wanted(name)) return;
  Workload w = make();
  for (Peer peer : peers) versus(name, w, [&] { w.one_by_one(); }, peer);
}

void trajectory() {
  const char *name = "2,000 `float` frames of 1,000 atoms, RMSD only";
  if (!wanted(name)) return;
  constexpr int frames = 2000, atoms = 1000;
  const Workload w(1, atoms, Shape::Cloud, 0);
  std::mt19937_64 generator(1);
  std::normal_distribution<double> normal;
  std::vector<float> reference(w.a.begin(), w.a.end()), data;
  for (int k = 0; k < frames; ++k) {
    const double q[] = {normal(generator), normal(generator), normal(generator), normal(generator)};
    std::vector<double> frame(w.a);
    wahba_apply(q, nullptr, 1, frame.data(), atoms, frame.data());
    for (double x : frame) data.push_back(static_cast<float>(x + 0.06 * normal(generator)));
  }
  std::vector<float> their_reference(reference), their_data(data), traces(frames), theirs(frames);
  std::vector<double> ours(frames);
  wahba_input in = w.input();
  in.count = frames;
  in.a = {nullptr, reference.data(), 0, 0, 0};
  in.b = {nullptr, data.data(), 3 * atoms, 0, 0};
  wahba_output out{};
  out.size = sizeof out;
  out.rmsd = ours.data();
  const auto mdtraj = [&] {
    float trace;
    inplace_center_and_trace_atom_major(their_reference.data(), &trace, 1, atoms);
    inplace_center_and_trace_atom_major(their_data.data(), traces.data(), frames, atoms);
    for (int k = 0; k < frames; ++k) {
      theirs[k] = std::sqrt(msd_atom_major(atoms, atoms, their_reference.data(), &their_data[3 * atoms * k], trace,
                                           traces[k], 0, nullptr));
    }
  };
  const auto times = race({[&] { require(wahba_solve(&in, &out) == WAHBA_OK, "wahba_solve"); }, mdtraj});
  for (int k = 0; k < frames; ++k) require(std::abs(ours[k] - theirs[k]) < 1e-3, "the answers differ");
  print(name, "MDTraj", times[0] / frames, times[1] / frames);
}

// An RMSD of a tenth of the radius.
constexpr double TENTH = 0.0577;
Workload three() { return {2000, 3, Shape::Spread, 0.05}; }
Workload protein() { return {1000, 214, Shape::Cloud, TENTH}; }
Workload scan() { return {1, 10000, Shape::Cloud, TENTH}; }
Workload fours() { return {50000, 4, Shape::Sphere, 0.01}; }

void against_peers() {
  heading("| workload | wahba | peer | its time | speed-up |");
  singly("3 well-spread unit vectors", three, {QCP, EIGEN});
  singly("12 stars within 0.06 rad", [] { return Workload(2000, 12, Shape::Field, 5e-5, 0.06); }, {QCP, EIGEN});
  singly("rigid, 214 points", protein, {QCP, EIGEN});
  singly("rigid, 10,000 points", scan, {QCP, EIGEN});
  singly("rigid, 4 million points", [] { return Workload(1, 4000000, Shape::Cloud, TENTH); },
         {{"plain_read", "a plain read", 0}, QCP});
  if (const char *name = "batch of 50,000 × 4 vectors"; wanted(name)) {
    Workload w = fours();
    versus(name, w, [&] { w.as_batch(); }, QCP);
  }
  trajectory();
  singly("hard: 2 vectors weighted 10⁴ to 1", [] { return Workload(2000, 2, Shape::Spread, 0.01).weigh({1e4, 1}); },
         {EIGEN});
  singly("hard: 10 vectors within 10⁻³ rad", [] { return Workload(1000, 10, Shape::Field, 1e-6, 1e-3); },
         {{"eigen", "Eigen", 1e-6}});
  singly("hard: 3 vectors weighted 10¹⁴ to 1",
         [] { return Workload(1000, 3, Shape::Spread, 0.01).weigh({1e14, 1, 1}); }, {{"eigen", "Eigen (wrong)", 0}});
  if (const char *name = "`wahba_sums_add`, 10,000 points"; wanted(name)) {
    Workload w = scan();
    wahba_sums sums{};
    const auto add = [&] { require(wahba_sums_add(&sums, w.a.data(), w.b.data(), nullptr, w.n) == WAHBA_OK, "add"); };
    versus(name, w, add, {"qcp_pass", "QCP's pass", 0});
  }
}

void options(const char *name, const std::function<Workload()> &make) {
  if (!wanted(name)) return;
  Workload plain = make(), weighted = Workload(plain).weigh({1, 2, 0.5}), columns = plain.as_columns();
  const auto times = race({[&] { plain.solved_singly(false); }, [&] { weighted.solved_singly(false); },
                           [&] { columns.solved_singly(true); }, [&] { plain.solved_singly(false, true); }});
  std::printf("| %s | %s | %.2f× | %.2f× | %.2f× |\n", name, duration(times[0] / plain.count).c_str(),
              times[1] / times[0], times[2] / times[0], times[3] / times[0]);
}

void against_ourselves() {
  heading("| one `wahba_solve` of | plain | weights | columns | sensitivity |");
  options("3 vectors", three);
  options("214 points", protein);
  options("10,000 points", scan);
  heading("| change | before | after | time ratio |");
  const auto compare = [](const char *name, const Run &before, const Run &after) {
    if (!wanted(name)) return;
    const auto times = race({before, after});
    std::printf("| %s | %s | %s | %.2f× |\n", name, duration(times[0]).c_str(), duration(times[1]).c_str(),
                times[1] / times[0]);
  };
  Workload loose = scan(), tight(1, 10000, Shape::Cloud, 1e-9), batch = fours(), weighted = fours().weigh({1, 2, 0.5});
  Workload stars(50000, 12, Shape::Field, 5e-5, 0.06);
  compare("10,000 points: a near-perfect fit", [&] { loose.one_by_one(); }, [&] { tight.one_by_one(); });
  compare("50,000 × 4 vectors: weights", [&] { batch.as_batch(); }, [&] { weighted.as_batch(); });
  compare("50,000 × 4 vectors: sensitivity", [&] { batch.as_batch(); }, [&] { batch.as_batch(1, true); });
  compare("50,000 × 12 stars: two threads", [&] { stars.as_batch(); }, [&] { stars.as_batch(2); });
}

}  // namespace

int main(int argc, char **argv) {
  for (int k = 1; k < argc; ++k) {
    builds.push_back(dlopen(argv[k], RTLD_NOW | RTLD_LOCAL));
    require(builds.back(), argv[k]);
  }
  require(!builds.empty(), "no peers were given");
  if (const char *level = std::getenv("WAHBA_SIMD"); level && std::strcmp(level, wahba_simd_level()) != 0) {
    std::printf("\nThis CPU has no %s, so that level is not measured.\n", level);
    return 0;
  }
  std::printf("\n## wahba %s on %s\n", wahba_version(), wahba_simd_level());
  against_peers();
  against_ourselves();
}
