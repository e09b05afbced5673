// The C header as C++11, with SciPy's documented example.
#include "check.h"

int main() {
  const double a[] = {0, 1, 0, 0, 1, 1, 0, 1, 1}, b[] = {1, 0, 0, 1, 1.1, 0, 1, 0.9, 0};
  const double right_quat[] = {0.5, 0.5, 0.5, 0.5}, right_sensitivity[] = {0.2, 0, 0, 0, 1.5, 1, 0, 1, 1};
  double quat[4], rssd, sensitivity[9];
  CHECK(wahba_align_vectors(a, b, nullptr, 3, quat, &rssd, sensitivity) == WAHBA_OK);
  CHECK(distance(quat, right_quat, 4) < 1e-14 && fabs(rssd - 0.141421356237308) < 1e-11);
  CHECK(distance(sensitivity, right_sensitivity, 9) < 1e-12);
}
