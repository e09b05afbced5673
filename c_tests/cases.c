/* The case file through every entry point, in every layout, and shuffled into batches. */
#include "case_file.h"

static answer unanswered(void) {
  answer got;
  memset(&got, 0, sizeof got);
  got.scale = 1;
  return got;
}

static wahba_output output_into(answer *got) {
  wahba_output output = no_output();
  output.quat = got->quat;
  output.translation = got->translation;
  output.scale = &got->scale;
  output.rssd = &got->rssd;
  output.rmsd = &got->rmsd;
  output.sensitivity = got->sensitivity;
  return output;
}

static void through_plain_calls(const test_case *c) {
  const double *a = *c->a, *b = *c->b, *w = c->weighted ? c->w : NULL;
  answer got = unanswered();
  if (c->model == WAHBA_ROTATION) {
    got.status = wahba_align_vectors(a, b, w, c->n, got.quat, &got.rssd, got.sensitivity);
    check_answer(c, &got, RSSD | SENSITIVITY);
    got.status = wahba_align_vectors(a, b, w, c->n, got.quat, NULL, NULL);
    check_answer(c, &got, 0);
    got.rssd = -1;
    got.status = wahba_align_vectors(a, b, w, c->n, NULL, &got.rssd, NULL);
    check_answer(c, &got, RSSD);
    return;
  }
  got.status = c->model == WAHBA_RIGID
                   ? wahba_align_points(a, b, w, c->n, got.quat, got.translation, &got.rmsd)
                   : wahba_align_points_scaled(a, b, w, c->n, got.quat, got.translation, &got.scale, &got.rmsd);
  check_answer(c, &got, RMSD);
}

/* The solver leaves out work that no wanted output needs, so each is also asked for on its own. */
static void one_output_at_a_time(const test_case *c, size_t count) {
  wahba_input input = packed_input(*c->a, *c->b, count, c->n);
  answer got = unanswered();
  double *fields[] = {got.quat, got.translation, &got.scale, &got.rssd, &got.rmsd, got.sensitivity}, values[2 * 9];
  const size_t widths[] = {4, 3, 1, 1, 1, 9};
  input.a.problem_stride = input.b.problem_stride = input.weights.problem_stride = 0;
  input.weights.f64 = c->weighted ? c->w : NULL;
  input.model = c->model;
  input.flags = c->flags;
  for (int k = 0; k < 6; ++k) {
    wahba_output out = no_output();
    double **arrays[] = {&out.quat, &out.translation, &out.scale, &out.rssd, &out.rmsd, &out.sensitivity};
    double scales[2];
    out.scale = c->flags & WAHBA_ALLOW_MIRROR ? scales : NULL;
    *arrays[k] = values;
    got.status = wahba_solve(&input, &out);
    memcpy(fields[k], values + (count - 1) * widths[k], widths[k] * sizeof *values);
  }
  check_answer(c, &got, EVERYTHING);
}

static void through_sums(const test_case *c) {
  wahba_sums parts[3] = {{{0}}};
  answer got = unanswered();
  const wahba_output output = output_into(&got);
  for (size_t i = 0; i < c->n; ++i) {
    CHECK(wahba_sums_add(parts + i % 3, c->a[i], c->b[i], c->weighted ? c->w + i : NULL, 1) == WAHBA_OK);
  }
  CHECK(wahba_sums_merge(parts + 2, parts) == WAHBA_OK && wahba_sums_merge(parts + 2, parts + 1) == WAHBA_OK);
  got.status = wahba_sums_solve(parts + 2, c->model, c->flags, &output);
  check_answer(c, &got, EVERYTHING);
}

enum { LAYOUTS = 7, MOST = 3 * MOST_CASES, LONGEST = 50, ROOM = MOST * LONGEST * 7 };

/* Stores one side of `count` problems, padded to n rows with NaN, in one of the layouts. */
static wahba_vectors stored(const test_case **cases, size_t count, size_t rows, int side, int layout) {
  static double room[2][ROOM];
  const ptrdiff_t n = (ptrdiff_t)rows, k = (ptrdiff_t)count;
  const ptrdiff_t layouts[LAYOUTS][4] = {
      /* first, then the strides of problem, vector and component */
      {0, 3 * n, 3, 1},                /* packed */
      {0, 3 * n, 1, n},                /* columns */
      {0, 4 * n, 4, 1},                /* xyzw */
      {2, 7 * n, 7, 1},                /* a field of structs */
      {3 * n * k - 1, -3 * n, -3, -1}, /* backwards */
      {n - 1, 3 * n + 5, -1, n + 1},   /* upturned, padded columns */
      {0, 1, k, n * k},                /* the problem varies fastest */
  };
  const ptrdiff_t *s = layouts[layout];
  const wahba_vectors vectors = {room[side] + s[0], NULL, s[1], s[2], s[3]};
  for (ptrdiff_t i = 0; i < 7 * n * k + 5 * k + 2 && i < ROOM; ++i) room[side][i] = NAN;
  for (ptrdiff_t p = 0; p < k; ++p) {
    for (ptrdiff_t i = 0; cases[p] && i < 3 * (ptrdiff_t)cases[p]->n; ++i) {
      room[side][s[0] + p * s[1] + i / 3 * s[2] + i % 3 * s[3]] = (side ? cases[p]->b : cases[p]->a)[i / 3][i % 3];
    }
  }
  return vectors;
}

/* A NULL case is a bad problem. Cases shorter than n are padded with rows of weight 0. */
static void through_solve(const test_case **cases, size_t count, size_t n, const test_case *like, int layout) {
  static double w[MOST * LONGEST], quat[MOST][4], translation[MOST][3], scale[MOST], rssd[MOST], rmsd[MOST],
      sensitivity[MOST][9];
  static wahba_status status[MOST];
  static ptrdiff_t bad_row[MOST];
  const wahba_output output = {.size = sizeof output,
                               .quat = *quat,
                               .translation = *translation,
                               .scale = scale,
                               .rssd = rssd,
                               .rmsd = rmsd,
                               .sensitivity = *sensitivity,
                               .status = status,
                               .bad_row = bad_row};
  wahba_input input = packed_input(NULL, NULL, count, n);
  wahba_status error = 0, warning = 0;
  input.model = like->model;
  input.flags = like->flags;
  input.a = stored(cases, count, n, 0, layout % LAYOUTS);
  input.b = stored(cases, count, n, 1, (layout + layout / LAYOUTS) % LAYOUTS);
  for (size_t p = 0; p < count; ++p) {
    for (size_t i = 0; i < n; ++i) w[p * n + i] = !cases[p] ? 1 : i < cases[p]->n ? cases[p]->w[i] : 0;
    if (cases[p] && (cases[p]->weighted || cases[p]->n < n)) input.weights.f64 = w;
  }
  const wahba_status summary = wahba_solve(&input, &output);
  for (size_t p = 0; p < count; ++p) {
    answer got = {status[p], {0}, {0}, scale[p], rssd[p], rmsd[p], {0}};
    if (!error && status[p] < 0) error = status[p];
    if (!warning && status[p] > 0) warning = status[p];
    CHECK(bad_row[p] == (cases[p] ? -1 : 0));
    if (!cases[p]) {
      CHECK(status[p] == WAHBA_ERROR_NOT_FINITE && all_nan(quat[p], 4) && all_nan(translation[p], 3));
      CHECK(all_nan(scale + p, 1) && all_nan(rssd + p, 1) && all_nan(rmsd + p, 1) && all_nan(sensitivity[p], 9));
      continue;
    }
    memcpy(got.quat, quat[p], sizeof got.quat);
    memcpy(got.translation, translation[p], sizeof got.translation);
    /* The mean weight is taken over the padding too. */
    for (int i = 0; i < 9; ++i) got.sensitivity[i] = sensitivity[p][i] * ((double)n / (double)cases[p]->n);
    check_answer(cases[p], &got, EVERYTHING);
  }
  CHECK(summary == (error ? error : warning));
}

/* The cases with the model and the flags of `like`. */
static void in_batches(const test_case *all, const test_case *like, size_t n, int layout) {
  const test_case *batch[MOST];
  size_t count = 0;
  for (const test_case *c = all; c < all + case_count; ++c) {
    const int lone = c->n == 1 && c->model == WAHBA_ROTATION;
    if (c->model != like->model || c->flags != like->flags) continue;
    if (c->n <= n && (n == 1 || !lone)) batch[count++] = c;
    if (layout % 2 && uniform() > 0.6) batch[count++] = NULL;
  }
  for (size_t k = count; k > 1; --k) {
    const size_t other = (size_t)(fabs(uniform()) * 1e6) % k;
    const test_case *held = batch[other];
    batch[other] = batch[k - 1];
    batch[k - 1] = held;
  }
  if (count > 0) through_solve(batch, count, n, like, layout);
}

int main(int argc, char **argv) {
  CHECK(argc == 2);
  const test_case *cases = read_cases(argv[1]);
  const size_t lengths[] = {1, 2, 3, 4, 6, 8, 17, 32, 33, LONGEST};
  for (const test_case *c = cases; c < cases + case_count; ++c) {
    if (!c->flags) through_plain_calls(c);
    one_output_at_a_time(c, 1);
    one_output_at_a_time(c, 2);
    if (suits_sums(c)) through_sums(c);
    for (int layout = 0; layout < 2 * LAYOUTS; ++layout) {
      through_solve(&c, 1, c->n, c, layout);
      if (c->n > 1) through_solve(&c, 1, LONGEST, c, layout);
    }
    const test_case *first = cases;
    while (first->model != c->model || first->flags != c->flags) ++first;
    for (int k = 0; first == c && k < 10 * 2 * LAYOUTS; ++k) in_batches(cases, c, lengths[k % 10], k / 10);
  }
  return 0;
}
