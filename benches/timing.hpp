// Times contestants in turns, and prints rows of a Markdown table.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdio>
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
