/* What only the C interface has to say about orders, outliers, gradients, pairs and the options of sums. */
#include "check.h"

enum { N = 5 };
static const double B[N][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}};
static const double A[N][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {5, -3, 1}};

static wahba_input rigid(const double *a, const double *b, size_t count) {
  wahba_input in = packed_input(a, b, count, N);
  in.model = WAHBA_RIGID;
  return in;
}

/* One short problem has a path of its own through wahba_solve. */
static void a_short_problem_follows_the_order_of_the_outputs(void) {
  for (uint32_t model = WAHBA_ROTATION; model <= WAHBA_SIMILARITY; ++model) {
    double quats[2][4], matrices[2][9];
    wahba_input in = packed_input(*A, *B, 1, N);
    in.model = model;
    for (int k = 0; k < 2; ++k) {
      const wahba_output out = {.size = sizeof out, .quat = quats[k], .matrix = matrices[k]};
      in.flags = k ? WAHBA_SCALAR_FIRST | WAHBA_COLUMN_MAJOR : 0;
      CHECK(wahba_solve(&in, &out) == WAHBA_OK);
    }
    CHECK(fabs(matrices[0][1] - matrices[0][3]) > 0.1);
    for (int i = 0; i < 4; ++i) CHECK(quats[0][i] == quats[1][(i + 1) % 4]);
    for (int i = 0; i < 9; ++i) CHECK(matrices[0][i] == matrices[1][i % 3 * 3 + i / 3]);
  }
}

static void an_outlier_is_rejected(void) {
  const double weights[N] = {1, 1, INFINITY, 1, 1};
  double quat[4], distances[N], chance;
  uint8_t inliers[N];
  wahba_input in = rigid(*A, *B, 1);
  const wahba_output out = {
      .size = sizeof out, .quat = quat, .distances = distances, .inliers = inliers, .chance = &chance};
  wahba_fault fault;
  CHECK(wahba_solve(&in, &out) == WAHBA_OK && isnan(chance) && memcmp(inliers, "\1\1\1\1\1", N) == 0);
  in.threshold = 0.1;
  CHECK(wahba_solve(&in, &out) == WAHBA_OK && chance < 0.1 && memcmp(inliers, "\1\1\1\1\0", N) == 0);
  CHECK(quat[3] == 1 && distances[0] == 0 && fabs(distances[4] - sqrt(32)) < 1e-14);
  in.weights.f64 = weights;
  CHECK(wahba_solve(&in, &out) == WAHBA_ERROR_INFINITE_WEIGHTS);
  CHECK(wahba_check(&in, 0, &fault) == WAHBA_ERROR_INFINITE_WEIGHTS && fault.row == 2);

  in = rigid(A[1], B[1], 1);
  in.threshold = 0.1;
  in.n = 4;
  CHECK(wahba_solve(&in, &out) == WAHBA_NO_CONSENSUS && chance > 0.1 && quat[3] == 1);
  in.a.f64 = A[2], in.b.f64 = B[2], in.n = 3;
  CHECK(wahba_solve(&in, &out) == WAHBA_ERROR_NO_INLIERS && all_nan(quat, 4) && !inliers[0]);
}

static void derivatives_follow_the_order_of_the_outputs(void) {
  const double quats[2][4] = {{1, 2, 3, 4}, {4, 1, 2, 3}};
  const double matrices[2][9] = {{1, 2, 3, 4, 5, 6, 7, 8, 9}, {1, 4, 7, 2, 5, 8, 3, 6, 9}};
  double by_a[2][3 * N];
  wahba_input in = rigid(*A, *B, 1);
  for (int k = 0; k < 2; ++k) {
    const wahba_derivatives by = {.size = sizeof by, .quat = quats[k], .matrix = matrices[k]};
    in.flags = k ? WAHBA_SCALAR_FIRST | WAHBA_COLUMN_MAJOR : 0;
    CHECK(wahba_gradient(&in, &by, NULL, by_a[k], NULL, NULL) == WAHBA_OK);
  }
  CHECK(distance(by_a[0], NULL, 3 * N) > 0.1 && distance(by_a[0], by_a[1], 3 * N) == 0);
  const wahba_derivatives unsized = {0};
  CHECK(wahba_gradient(&in, NULL, NULL, *by_a, NULL, NULL) == WAHBA_ERROR_NULL);
  CHECK(wahba_gradient(&in, &unsized, NULL, *by_a, NULL, NULL) == WAHBA_ERROR_ARGUMENT);
}

static int cancel(size_t done, size_t total, void *seen) { return (*(size_t *)seen = total) > done; }

static void every_pair_is_measured(void) {
  double frames[3][N][3] = {{{0}}}, rmsd[6] = {7}, right;
  wahba_input in = rigid(**frames, NULL, 3);
  size_t seen = 0;
  memcpy(frames[0], A, sizeof A);
  memcpy(frames[1], B, sizeof B);
  memcpy(frames[2], A, sizeof A);
  CHECK(wahba_align_points(*A, *B, NULL, N, NULL, NULL, &right) == WAHBA_OK);
  CHECK(wahba_pairwise_rmsd(&in, 0, NULL, NULL, NULL) == WAHBA_ERROR_NULL);
  CHECK(wahba_pairwise_rmsd(&in, 2, rmsd, NULL, NULL) == WAHBA_ERROR_NULL);
  wahba_input bad = in;
  bad.count = SIZE_MAX / 64;
  bad.a.problem_stride = 0;
  CHECK(wahba_pairwise_rmsd(&bad, 0, rmsd, NULL, NULL) == WAHBA_ERROR_ARGUMENT);
  bad = in;
  bad.weights.f64 = *B;
  CHECK(wahba_pairwise_rmsd(&bad, 0, rmsd, NULL, NULL) == WAHBA_ERROR_ARGUMENT && rmsd[0] == 7);

  CHECK(wahba_pairwise_rmsd(&in, 0, rmsd, NULL, NULL) == WAHBA_OK);
  CHECK(fabs(rmsd[0] - right) < 1e-12 && rmsd[1] == 0 && fabs(rmsd[2] - right) < 1e-12);
  CHECK(wahba_pairwise_rmsd(&in, 0, rmsd, cancel, &seen) == WAHBA_ERROR_CANCELLED && seen == 3 && all_nan(rmsd, 3));
  in.b.f64 = *frames[1];
  CHECK(wahba_pairwise_rmsd(&in, 0, rmsd, NULL, NULL) == WAHBA_ERROR_EMPTY);
  CHECK(wahba_pairwise_rmsd(&in, 2, rmsd, NULL, NULL) == WAHBA_OK);
  CHECK(rmsd[1] == 0 && rmsd[2] == 0 && rmsd[5] == 0 && fabs(rmsd[3] - right) < 1e-12);
}

static void what_has_no_meaning_is_refused(void) {
  const double quat[] = {0, 0, 0, 1};
  double values[49] = {7};
  uint8_t inliers[N];
  wahba_sums sums = {{0}};
  const wahba_output distances = {.size = sizeof distances, .distances = values};
  const wahba_output flags = {.size = sizeof flags, .inliers = inliers},
                     pose = {.size = sizeof pose, .pose_covariance = values};
  CHECK(wahba_sums_add(&sums, *A, *B, NULL, N) == WAHBA_OK);
  CHECK(wahba_sums_solve(&sums, WAHBA_RIGID, 0, &distances) == WAHBA_ERROR_ARGUMENT);
  CHECK(wahba_sums_solve(&sums, WAHBA_RIGID, 0, &flags) == WAHBA_ERROR_ARGUMENT);
  CHECK(wahba_sums_solve(&sums, WAHBA_RIGID, WAHBA_SKIP_NAN, &pose) == WAHBA_ERROR_ARGUMENT);
  CHECK(wahba_quat_to_matrix(quat, WAHBA_ABOUT_Z, values) == WAHBA_ERROR_ARGUMENT && values[0] == 7);
  CHECK(wahba_sums_solve(&sums, WAHBA_RIGID, WAHBA_ABOUT_Z, &pose) == WAHBA_OK && values[0] == 0 && values[16] > 0);
}

int main(void) {
  a_short_problem_follows_the_order_of_the_outputs();
  an_outlier_is_rejected();
  derivatives_follow_the_order_of_the_outputs();
  every_pair_is_measured();
  what_has_no_meaning_is_refused();
  return 0;
}
