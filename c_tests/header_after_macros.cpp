// wahba.hpp after the macros of <windows.h>. The standard headers come first, since some undo two of them.
#include <algorithm>
#include <array>
#include <limits>
#include <string>
#include <vector>

#ifdef _WIN32
#include <windows.h>
#else
#define near
#define far
#define small char
#define interface struct
#define ERROR 0
#endif
#undef min
#undef max
#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))

#include <wahba.hpp>

int main() {
  const double a[2][3] = {{0, 1, 0}, {0, 0, 1}}, b[2][3] = {{1, 0, 0}, {0, 0, 1}};
  return max(0, 0) + !wahba::align_batch(wahba::Model::rotation, a, b, 2)[0];
}
