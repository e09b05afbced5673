/* Reads a case file of tests/accuracy, and holds an answer to the bounds. */
#ifndef C_TESTS_CASE_FILE_H
#define C_TESTS_CASE_FILE_H

#include "check.h"

enum { MOST_CASES = 207, CASE_ROWS = 33 };
static int case_count;

typedef struct {
  int status;
  double quat[4], translation[3], scale, rssd, rmsd, sensitivity[9];
} answer;

typedef struct {
  char name[96];
  uint32_t model, flags;
  size_t n;
  int weighted, pinned;
  double a[CASE_ROWS][3], b[CASE_ROWS][3], w[CASE_ROWS], size, gap;
  answer right;
} test_case;

static inline void read_numbers(FILE *file, double *values, int count) {
  /* Not with %lf, which in some C libraries takes no NaN. */
  for (int i = 0; i < count; ++i) {
    char word[40], *end;
    CHECK(fscanf(file, "%39s", word) == 1);
    values[i] = strtod(word, &end);
    CHECK(!*end);
  }
}

static inline const test_case *read_cases(const char *path) {
  static test_case cases[MOST_CASES];
  char model[32];
  int n;
  FILE *file = fopen(path, "r");
  CHECK(file);
  for (test_case *c = cases; c < cases + MOST_CASES && fscanf(file, "%95s", c->name) == 1; ++c, ++case_count) {
    CHECK(fscanf(file, "%31s %d %d %d", model, &n, &c->weighted, &c->right.status) == 4);
    const char *options[] = {"+mirror", "+x", "+y", "+z"};
    for (int k = 0; k < 4; ++k) c->flags |= strstr(model, options[k]) ? (uint32_t)WAHBA_ALLOW_MIRROR << k : 0;
    CHECK(n <= CASE_ROWS);
    c->n = (size_t)n;
    c->model = model[0] == 'v' ? WAHBA_ROTATION : model[0] == 'r' ? WAHBA_RIGID : WAHBA_SIMILARITY;
    for (size_t i = 0; i < c->n; ++i) {
      read_numbers(file, c->a[i], 3);
      read_numbers(file, c->b[i], 3);
      read_numbers(file, c->w + i, 1);
      c->pinned |= c->w[i] == INFINITY;
    }
    double *fields[] = {&c->right.scale, &c->right.rssd, &c->right.rmsd, &c->size, &c->gap};
    read_numbers(file, c->right.quat, 4);
    read_numbers(file, c->right.translation, 3);
    for (int i = 0; i < 5; ++i) read_numbers(file, fields[i], 1);
    read_numbers(file, c->right.sensitivity, 9);
  }
  CHECK(case_count >= 150 && fscanf(file, "%31s", model) == EOF);
  fclose(file);
  return cases;
}

/* Its curvature is 1e-18 of its squares, which is the header's exception for sums. */
static inline int suits_sums(const test_case *c) { return !c->pinned && strcmp(c->name, "axis/thin-column") != 0; }

/* The outputs that a call was asked for, beside the quaternion, the translation and the scale. */
enum { RSSD = 1, RMSD = 2, SENSITIVITY = 4, EVERYTHING = 7 };

static inline void check_answer(const test_case *c, const answer *got, int asked) {
  const answer *right = &c->right;
  const double bound = 1e-10 * right->rssd + 1e-14 * c->size;
  double reach = 0, total = 0, reached = 0, opposite[4];
  context = c->name;
  for (size_t i = 0; i < c->n; ++i) {
    double moved[3];
    if (c->w[i] == 0) continue;
    reach = fmax(reach, distance(c->a[i], NULL, 3) + fabs(right->scale) * distance(c->b[i], NULL, 3));
    if (c->w[i] == INFINITY) continue;
    total += c->w[i];
    CHECK(wahba_apply(got->quat, got->translation, got->scale, c->b[i], 1, moved) == WAHBA_OK);
    reached = hypot(reached, sqrt(c->w[i]) * distance(c->a[i], moved, 3));
  }

  if (right->status == WAHBA_NOT_UNIQUE) {
    CHECK(got->status == WAHBA_NOT_UNIQUE);
  } else if (all_nan(right->sensitivity, 9)) {
    CHECK(got->status == (asked & SENSITIVITY ? WAHBA_NO_SENSITIVITY : WAHBA_OK));
  } else {
    CHECK(got->status == WAHBA_OK || (got->status == WAHBA_NOT_UNIQUE && c->gap < 1e-14));
  }
  CHECK(got->quat[3] >= 0 && fabs(distance(got->quat, NULL, 4) - 1) <= 1e-15);
  CHECK(fabs(got->scale - right->scale) <= 1e-13 * fabs(right->scale));
  if (asked & RSSD) CHECK(fabs(got->rssd - right->rssd) <= bound);
  if (asked & RMSD) CHECK(fabs(got->rmsd - right->rmsd) * sqrt(total) <= bound);
  if (all_nan(right->quat, 4)) {
    CHECK(fabs(reached - right->rssd) <= 1e-12 * c->size);
  } else {
    for (int i = 0; i < 4; ++i) opposite[i] = -right->quat[i];
    CHECK(2 * fmin(distance(got->quat, right->quat, 4), distance(got->quat, opposite, 4)) <= 1e-13);
    CHECK(distance(got->translation, right->translation, 3) <= 1e-13 * reach);
  }
  if (asked & SENSITIVITY) {
    CHECK(got->status == WAHBA_OK
              ? distance(got->sensitivity, right->sensitivity, 9) <= 1e-9 * distance(right->sensitivity, NULL, 9)
              : all_nan(got->sensitivity, 9));
  }
}

#endif
