// wahba beside MDTraj's kernel on float trajectories: against one frame, and every pair.
#include "timing.hpp"
#include "workload.hpp"
// MDTraj's headers.
#include <center.h>
#include <theobald_rmsd.h>

namespace {

// Turned copies of one cloud, each with an RMSD of about a tenth of its radius. MDTraj reads whole
// groups of four atoms, so there are a few spare numbers at the end.
struct Trajectory {
  int frames, atoms;
  std::vector<float> data, centred, traces;

  Trajectory(int count, int n) : frames(count), atoms(n), traces(count) {
    const Workload w(1, n, Shape::Cloud, 0);
    std::mt19937_64 generator(1);
    std::normal_distribution<double> normal;
    for (int k = 0; k < frames; ++k) {
      const double q[] = {normal(generator), normal(generator), normal(generator), normal(generator)};
      std::vector<double> frame(w.a);
      wahba_apply(q, nullptr, 1, frame.data(), n, frame.data());
      for (double x : frame) data.push_back(static_cast<float>(x + 0.04 * normal(generator)));
    }
    centred = data;
    centred.resize(data.size() + 12);
    centre();
  }

  void centre() { inplace_center_and_trace_atom_major(centred.data(), traces.data(), frames, atoms); }

  float mdtraj(size_t i, size_t j) const {
    return std::sqrt(msd_atom_major(atoms, atoms, &centred[3 * atoms * i], &centred[3 * atoms * j], traces[i],
                                    traces[j], 0, nullptr));
  }

  wahba_input input(size_t threads = 1) const {
    wahba_input in{};
    in.size = sizeof in;
    in.count = frames;
    in.n = atoms;
    in.a = {nullptr, data.data(), 3 * atoms, 0, 0};
    in.model = WAHBA_RIGID;
    in.threads = threads;
    return in;
  }

  size_t pairs() const { return static_cast<size_t>(frames) * (frames - 1) / 2; }

  void every_pair(std::vector<double> &rmsd, size_t threads = 1) const {
    const wahba_input in = input(threads);
    rmsd.resize(pairs());
    require(wahba_pairwise_rmsd(&in, 0, rmsd.data(), nullptr, nullptr) == WAHBA_OK, "wahba_pairwise_rmsd");
  }
};

void require_agreement(const std::vector<double> &ours, const std::vector<float> &theirs, size_t first) {
  for (size_t k = first; k < ours.size(); ++k) require(std::abs(ours[k] - theirs[k]) < 1e-3, "the answers differ");
}

void against_one() {
  const char *name = "2,000 `float` frames of 1,000 atoms, RMSD only";
  if (!wanted(name)) return;
  Trajectory t(2000, 1000);
  std::vector<double> ours(t.frames);
  std::vector<float> theirs(t.frames);
  wahba_input in = t.input();
  in.b = in.a;
  in.a.problem_stride = 0;
  wahba_output out{};
  out.size = sizeof out;
  out.rmsd = ours.data();
  const auto mdtraj = [&] {
    t.centre();
    for (int k = 0; k < t.frames; ++k) theirs[k] = t.mdtraj(0, k);
  };
  const auto times = race({[&] { require(wahba_solve(&in, &out) == WAHBA_OK, "wahba_solve"); }, mdtraj});
  require_agreement(ours, theirs, 1);
  print(name, "MDTraj", times[0] / t.frames, times[1] / t.frames);
}

void every_pair(int atoms) {
  const std::string name = "every pair of 512 frames of " + std::to_string(atoms) + " atoms";
  if (!wanted(name.c_str())) return;
  const Trajectory t(512, atoms);
  std::vector<double> ours;
  std::vector<float> theirs(t.pairs());
  const auto mdtraj = [&] {
    for (int i = 0, k = 0; i < t.frames; ++i) {
      for (int j = i + 1; j < t.frames; ++j) theirs[k++] = t.mdtraj(i, j);
    }
  };
  const auto times = race({[&] { t.every_pair(ours); }, mdtraj});
  require_agreement(ours, theirs, 0);
  print(name.c_str(), "MDTraj", times[0] / t.pairs(), times[1] / t.pairs());
}

void scaling() {
  if (!wanted("every pair: scaling")) return;
  const Trajectory few(500, 214), some(1500, 214), many(5000, 214);
  std::vector<double> one, two, rest, all;
  const auto times = race({[&] { some.every_pair(one); }, [&] { some.every_pair(two, 2); }});
  require(one == two, "threads changed the result");
  print("every pair, on two threads", "one thread", times[1] / some.pairs(), times[0] / some.pairs());
  const auto sizes = race({[&] { many.every_pair(all); },
                           [&] {
                             for (int k = 0; k < 100; ++k) few.every_pair(rest);
                           }});
  print("every pair of 5,000 frames", "of 500", sizes[0] / many.pairs(), sizes[1] / (100 * few.pairs()));
}

}  // namespace

int main() {
  if (!announce_level()) return 0;
  heading("| workload | wahba | peer | its time | speed-up |");
  against_one();
  for (int atoms : {20, 214, 1000}) every_pair(atoms);
  scaling();
}
