// Times contestants in turns, and prints rows of a Markdown table.
#pragma once

#include <wahba.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <string>
#include <vector>

using Run = std::function<void()>;

inline double seconds(const Run &run, int repeats = 1) {
  const auto start = std::chrono::steady_clock::now();
  for (int k = 0; k < repeats; ++k) run();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / repeats;
}

// The best time of each over many turns: whatever else the machine does can only add to a time.
inline std::vector<double> race(const std::vector<Run> &runs) {
  std::vector<double> best;
  for (const Run &run : runs) best.push_back(seconds(run));
  const auto start = std::chrono::steady_clock::now();
  for (int turn = 0; turn < 7 || std::chrono::steady_clock::now() - start < std::chrono::seconds(2); ++turn) {
    for (size_t k = 0; k < runs.size(); ++k) {
      best[k] = std::min(best[k], seconds(runs[k], 1 + static_cast<int>(2e-4 / best[k])));
    }
  }
  return best;
}

inline std::string duration(double time) {
  char text[32];
  const int step = time < 1e-6 ? 0 : time < 1e-3 ? 1 : time < 1 ? 2 : 3;
  const double factors[] = {1e9, 1e6, 1e3, 1};
  const char *units[] = {"ns", "µs", "ms", "s"};
  std::snprintf(text, sizeof text, "%.3g %s", time * factors[step], units[step]);
  return text;
}

inline void heading(const char *columns) {
  std::printf("\n%s\n|", columns);
  for (auto k = std::count(columns, columns + std::char_traits<char>::length(columns), '|'); k > 1; --k)
    std::printf(" --- |");
  std::printf("\n");
}

// BENCH_ONLY in the environment keeps just the rows whose name contains it.
inline bool wanted(const char *name) {
  const char *only = std::getenv("BENCH_ONLY");
  return !only || std::strstr(name, only);
}

inline void print(const char *name, const char *peer, double ours, double theirs) {
  std::printf("| %s | %s | %s | %s | %.2f× |\n", name, duration(ours).c_str(), peer, duration(theirs).c_str(),
              theirs / ours);
  std::fflush(stdout);
}

// Returns whether this CPU has the level that WAHBA_SIMD asks for.
inline bool announce_level() {
  if (const char *level = std::getenv("WAHBA_SIMD"); level && std::strcmp(level, wahba_simd_level()) != 0) {
    std::printf("\nThis CPU has no %s, so that level is not measured.\n", level);
    return false;
  }
  std::printf("\n## wahba %s on %s\n", wahba_version(), wahba_simd_level());
  return true;
}
