/* Linked with the static library, the program keeps its own C library's mathematical functions. */
#include <errno.h>

#include "check.h"

int main(void) {
  const double a[] = {0, 1, 0, 0, 0, 1}, b[] = {1, 0, 0, 0, 0, 1};
  volatile double negative = -1, zero = 0;
  double quat[4];
  CHECK(wahba_align_vectors(a, b, NULL, 2, quat, NULL, NULL) == WAHBA_OK);
  errno = 0;
  CHECK(isnan(sqrt(negative)) && errno == EDOM);
  errno = 0;
  CHECK(isnan(fmod(negative, zero)) && errno == EDOM);
  return 0;
}
