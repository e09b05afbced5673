/* Prints the most stack that each kind of call takes on the case file: stack CASE_FILE */
#include "../case_file.h"

enum { PAINTED = 16384, PAINT = 0x5AC3A55C };

/* The stack below the caller is filled with a pattern, and what is left of it is counted. */
#define MEASURE(most, call)                                       \
  do {                                                            \
    volatile uint32_t *top, *word;                                \
    __asm__ volatile("mov %0, sp" : "=r"(top));                   \
    for (word = top - PAINTED; word < top; ++word) *word = PAINT; \
    const wahba_status status = (call);                           \
    for (word = top - PAINTED; *word == PAINT;) ++word;           \
    CHECK(status >= 0 && word > top - PAINTED);                   \
    if (4 * (top - word) > most) most = 4 * (top - word);         \
  } while (0)

int main(int argc, char **argv) {
  CHECK(argc == 2);
  const test_case *cases = read_cases(argv[1]);
  int plain = 0, general = 0, running = 0, rejecting = 0, long_input = 0;
  double quat[4], extra[9], rssd;
  /* The terms of this one cancel, which takes the deepest path of all. */
  const double a[][3] = {{1e30, 0, 0}, {1e30, 0, 0}, {-1e30, 0, 0}, {-1e30, 0, 0}, {1, 2, 0}, {0, 1, 3}, {2, 0, 1}};
  const double b[][3] = {{0, 1e30, 0}, {0, -1e30, 0}, {0, 1e30, 0}, {0, -1e30, 0}, {1, 0, 2}, {3, 1, 0}, {0, 2, 1}};
  MEASURE(plain, wahba_align_points(*a, *b, NULL, 7, quat, extra, &rssd));
  /* The last of these is an outlier. */
  const double p[][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}, {2, 3, 0}, {0, 4, 1}};
  const double q[][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}, {2, 3, 0}, {9, 4, 1}};
  wahba_input robust = packed_input(*p, *q, 1, 6);
  const wahba_output nothing = no_output();
  robust.model = WAHBA_RIGID;
  robust.threshold = 0.01;
  MEASURE(rejecting, wahba_solve(&robust, &nothing));
  /* Rows are summed 4,096 at a time, and each halving of longer input takes one more frame. */
  static double line[2][8192][3];
  for (int i = 0; i < 8192; ++i) line[0][i][0] = line[1][i][1] = i;
  MEASURE(long_input, wahba_align_points(**line, *line[1], NULL, 8192, quat, extra, &rssd));
  for (const test_case *c = cases; c < cases + case_count; ++c) {
    wahba_input in = packed_input(*c->a, *c->b, 1, c->n);
    wahba_output out = no_output();
    wahba_sums sums = {{0}};
    in.weights.f64 = c->weighted ? c->w : NULL;
    in.model = c->model;
    out.quat = quat;
    out.covariance = extra;
    if (c->model == WAHBA_ROTATION) {
      MEASURE(plain, wahba_align_vectors(*c->a, *c->b, in.weights.f64, c->n, quat, &rssd, extra));
    } else {
      MEASURE(plain, wahba_align_points(*c->a, *c->b, in.weights.f64, c->n, quat, extra, &rssd));
    }
    MEASURE(general, wahba_solve(&in, &out));
    if (c->pinned) continue;
    MEASURE(running, wahba_sums_add(&sums, *c->a, *c->b, in.weights.f64, c->n));
    MEASURE(running, wahba_sums_solve(&sums, c->model, 0, &out));
  }
  printf("plain %d\nwahba_solve %d\nsums %d\nthreshold %d\n", plain, general, running, rejecting);
  printf("8192-rows %d\n", long_input);
  return 0;
}
