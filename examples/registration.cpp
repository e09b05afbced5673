// Registers an estimated camera path on its ground truth, with a scale, as in monocular SLAM.
#include <array>
#include <cmath>
#include <iostream>
#include <vector>
#include <wahba.hpp>

int main() {
  // Simulated: the estimate is a quarter of the size, turned by 90°, and a little off.
  std::vector<std::array<double, 3>> truth, estimate;
  for (int i = 0; i < 50; ++i) {
    const double x = 10 * std::cos(0.1 * i), y = 6 * std::sin(0.1 * i), z = 0.05 * i;
    truth.push_back({x + 100, y, z});
    estimate.push_back({y / 4, -x / 4, z / 4 + 0.01 * std::sin(7.0 * i)});
  }
  try {
    const auto fit = wahba::align_points_scaled(truth, estimate);
    fit.apply(estimate);
    std::cout << "scale " << fit.scale << ", trajectory error " << fit.rmsd << " m\n"
              << "the path now starts at x = " << estimate[0][0] << '\n';
  } catch (const wahba::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
