/* A guest in someone's process: no stray read, no allocation, no trap. For glibc. */
#define _GNU_SOURCE
#include <fenv.h>
#include <sys/mman.h>
#include <unistd.h>

#include "case_file.h"

/* These replace the allocator for the library too. */
static volatile size_t allocations;
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t),
    *__libc_memalign(size_t, size_t);
void *malloc(size_t size) { return ++allocations, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return ++allocations, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return ++allocations, __libc_realloc(old, size); }
int posix_memalign(void **to, size_t alignment, size_t size) {
  return ++allocations, !(*to = __libc_memalign(alignment, size));
}

enum { ROOM = 1 << 21, MOST = 9, SHORT = 64 };

typedef struct {
  double values[37 * MOST + 4 + 64];
  double distances[SHORT * MOST], by_b[3 * SHORT * MOST], pose[49 * MOST], chance[MOST];
  wahba_status status[6];
} results;

/* Every function that computes, with every output. */
static void run_all(const wahba_input *in, results *r) {
  double *v = r->values;
  const wahba_output out = {.size = sizeof out,
                            .quat = v,
                            .matrix = v + 4 * MOST,
                            .translation = v + 13 * MOST,
                            .scale = v + 16 * MOST,
                            .rssd = v + 17 * MOST,
                            .rmsd = v + 18 * MOST,
                            .sensitivity = v + 19 * MOST,
                            .covariance = v + 28 * MOST};
  const wahba_destination to = {v + 37 * MOST, NULL, 0, 0};
  wahba_sums sums = {{0}};
  wahba_fault fault;
  memset(r, 0, sizeof *r);
  r->status[0] = wahba_sums_add_strided(&sums, &in->a, &in->b, in->weights.f64, in->n, NULL);
  wahba_sums_merge(&sums, &sums);
  wahba_sums_fade(&sums, 0.7);
  memcpy(v + 37 * MOST + 4, &sums, sizeof sums);
  r->status[1] = wahba_sums_solve(&sums, in->model, 0, &out);
  r->status[2] = wahba_solve(in, &out);
  r->status[3] = wahba_check(in, 0, &fault);
  if (in->n <= SHORT && in->n % 3 == 0) {
    const wahba_output more = {
        .size = sizeof more, .distances = r->distances, .pose_covariance = r->pose, .chance = r->chance};
    const wahba_derivatives by = {.size = sizeof by, .quat = v, .rmsd = v};
    wahba_input with_options = *in;
    with_options.flags = WAHBA_SKIP_NAN | WAHBA_ALLOW_MIRROR | (in->n % 2 ? WAHBA_ABOUT_Y : 0);
    r->status[4] = wahba_gradient(&with_options, &by, &more, NULL, r->by_b, NULL);
    with_options.count = 1;
    with_options.threshold = 1.5;
    r->status[5] = wahba_solve(&with_options, &more);
  }
  wahba_apply_strided(v, NULL, 1e300, 0, &in->b, 1, &to);
}

/* Readable memory between two pages that are not. */
static char *fenced(void) {
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  char *all = mmap(NULL, ROOM + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(all != MAP_FAILED && mprotect(all + page, ROOM, PROT_READ | PROT_WRITE) == 0);
  return all + page;
}

static void no_stray_read_and_no_allocation(void) {
  char *doubles = fenced(), *floats = fenced(), *weights = fenced();
  for (size_t i = 0; i < ROOM / 8; ++i) ((double *)doubles)[i] = uniform(), ((double *)weights)[i] = 2 + uniform();
  for (size_t i = 0; i < ROOM / 4; ++i) ((float *)floats)[i] = (float)uniform();
  CHECK(mprotect(doubles, ROOM, PROT_READ) + mprotect(floats, ROOM, PROT_READ) + mprotect(weights, ROOM, PROT_READ) ==
        0);
  const size_t before = allocations;
  for (size_t n = 1; n < 9000; n += n < 42 ? 1 : 4057) {
    for (unsigned k = 0; k < 256; k += k < 129 ? 1 : 2) {
      /* From 128 on, the batches come again without their last problem, so that a whole group ends at the fence. */
      const size_t count = k & 1 ? MOST - k / 128 : 1, elements = 3 * n * count;
      wahba_input in = packed_input(NULL, NULL, count, n);
      wahba_vectors *sides[] = {&in.a, &in.b};
      results r;
      /* One side starts at the lower fence and the other ends at the upper, or both are the same. */
      for (unsigned side = 0; side < 2; ++side) {
        const int upper = (k >> (1 + side)) & 1;
        if (k & 8)
          sides[side]->f32 = upper ? (float *)(floats + ROOM) - elements : (float *)floats;
        else
          sides[side]->f64 = upper ? (double *)(doubles + ROOM) - elements : (double *)doubles;
        if (k & 16) sides[side]->vector_stride = 1, sides[side]->component_stride = (ptrdiff_t)n;
      }
      if (k & 32) in.weights.f64 = k & 2 ? (double *)(weights + ROOM) - n * count : (double *)weights;
      if (k & 64) in.measure_weights.f64 = (double *)(weights + ROOM) - n;
      in.model = (uint32_t)((n + k) % 3);
      run_all(&in, &r);
      CHECK(r.status[0] == WAHBA_OK && r.status[1] >= 0 && r.status[2] >= 0);
    }
  }
  CHECK(allocations == before);
  fclose(tmpfile());
  CHECK(allocations > before);
}

static void the_callers_state_changes_no_bit(const wahba_input *in) {
  const int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW | FE_INEXACT;
  results plain, trapped;
  feclearexcept(FE_ALL_EXCEPT);
  run_all(in, &plain);
  CHECK(!fetestexcept(FE_ALL_EXCEPT));
  fesetround(FE_UPWARD);
  const int can_trap = feenableexcept(traps) != -1;
  run_all(in, &trapped);
  const int kept = fegetround() == FE_UPWARD && (!can_trap || fegetexcept() == traps);
  fesetenv(FE_DFL_ENV);
  CHECK(kept && memcmp(&plain, &trapped, sizeof plain) == 0);
}

/* It runs in the caller's state, which the work does not. */
static int report(size_t done, size_t total, void *calls) {
  ++*(int *)calls;
  return done > total || fegetround() != FE_UPWARD || fetestexcept(FE_ALL_EXCEPT);
}

static void every_pair_leaves_no_trace(void) {
  static double frames[40 * 9 * 3], weights[9], plain[780], trapped[780];
  wahba_input in = packed_input(frames, NULL, 40, 9);
  int calls = 0;
  for (size_t i = 0; i < 40 * 9 * 3; ++i) frames[i] = i == 50 ? NAN : uniform();
  for (size_t i = 0; i < 9; ++i) weights[i] = 2 + uniform();
  in.model = WAHBA_RIGID;
  in.weights = (wahba_weights){weights, 0};
  CHECK(wahba_pairwise_rmsd(&in, 0, plain, NULL, NULL) == WAHBA_ERROR_NOT_FINITE);
  feclearexcept(FE_ALL_EXCEPT);
  fesetround(FE_UPWARD);
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_INEXACT);
  const wahba_status status = wahba_pairwise_rmsd(&in, 0, trapped, report, &calls);
  fesetenv(FE_DFL_ENV);
  CHECK(status == WAHBA_ERROR_NOT_FINITE && calls >= 2 && memcmp(plain, trapped, sizeof plain) == 0);
}

int main(int argc, char **argv) {
  CHECK(argc == 2);
  const test_case *cases = read_cases(argv[1]);
  no_stray_read_and_no_allocation();
  every_pair_leaves_no_trace();
  for (int k = 0; k < 4 * case_count; ++k) {
    test_case c = cases[k / 4];
    wahba_input in = packed_input(*c.a, *c.b, k % 2 ? MOST : 1, c.n);
    const uint64_t bad[] = {0x7FF0000000000001u /* a signalling NaN */, 0x7FF0000000000000u, 0x7FE0000000000000u};
    context = c.name;
    if (k % 4 >= 2) memcpy(c.b[c.n / 2], bad + k % 3, sizeof(double));
    in.a.problem_stride = in.b.problem_stride = in.weights.problem_stride = 0;
    in.weights.f64 = c.weighted ? c.w : NULL;
    in.model = c.model;
    the_callers_state_changes_no_bit(&in);

    double quat[4], rmsd, extra[9];
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    const wahba_status status = c.model == WAHBA_ROTATION
                                    ? wahba_align_vectors(*c.a, *c.b, in.weights.f64, c.n, quat, &rmsd, extra)
                                    : wahba_align_points(*c.a, *c.b, in.weights.f64, c.n, quat, extra, &rmsd);
    fesetenv(FE_DFL_ENV);
    CHECK((status < 0) == all_nan(quat, 4));
  }
  return 0;
}
