/* The little that the C and C++ tests need of a framework. */
#ifndef C_TESTS_CHECK_H
#define C_TESTS_CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wahba.h>

/* Printed with a failure. */
static const char *context = "";

#define CHECK(condition)                                                                                       \
  do {                                                                                                         \
    if (!(condition)) {                                                                                        \
      fprintf(stderr, "%s:%d: %s [%s, on %s]\n", __FILE__, __LINE__, #condition, context, wahba_simd_level()); \
      exit(1);                                                                                                 \
    }                                                                                                          \
  } while (0)

static inline double distance(const double *p, const double *q, size_t n) {
  double length = 0;
  for (size_t i = 0; i < n; ++i) length = hypot(length, p[i] - (q ? q[i] : 0));
  return length;
}

static inline int all_nan(const double *values, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    if (values[i] == values[i]) return 0;
  }
  return 1;
}

/* Seeded, between -1 and 1. */
static inline double uniform(void) {
  static uint64_t state = 1;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (double)(state >> 11) / 4503599627370496.0 - 1;
}

static inline wahba_input packed_input(const double *a, const double *b, size_t count, size_t n) {
  wahba_input input;
  memset(&input, 0, sizeof input);
  input.size = sizeof input;
  input.count = count;
  input.n = n;
  input.a.f64 = a;
  input.b.f64 = b;
  input.a.problem_stride = input.b.problem_stride = 3 * (ptrdiff_t)n;
  input.weights.problem_stride = (ptrdiff_t)n;
  return input;
}

static inline wahba_output no_output(void) {
  wahba_output output;
  memset(&output, 0, sizeof output);
  output.size = sizeof output;
  return output;
}

#endif
