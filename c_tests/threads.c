/* Threads beside the caller's own, fork and dlclose. It loads the library itself: threads LIBRARY USABLE_CORES */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include <wahba.h>
/* For CHECK, since nothing is linked. */
#define wahba_simd_level() "a loaded library"
#include "check.h"

enum { COUNT = 12000, N = 4 };
static double a[COUNT * N * 3], b[COUNT * N * 3], expected[COUNT * 4];
static wahba_status (*solve)(const wahba_input *, const wahba_output *);

/* This replaces pthread_create for the library too, to count and to refuse. */
static int started, refuse;
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
  int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
  *(void **)&create = dlsym(RTLD_NEXT, "pthread_create");
  __atomic_add_fetch(&started, 1, __ATOMIC_RELAXED);
  return refuse ? EAGAIN : create(thread, attributes, run, argument);
}

static void *load(const char *path) {
  void *library = dlopen(path, RTLD_NOW);
  CHECK(library && (*(void **)&solve = dlsym(library, "wahba_solve")));
  return library;
}

static void solve_into(double *quat, size_t count, size_t threads) {
  wahba_input in = packed_input(a, b, count, N);
  wahba_output out = no_output();
  in.threads = threads;
  out.quat = quat;
  CHECK(solve(&in, &out) == WAHBA_OK);
}

static void *agrees_with_threads(void *unused) {
  double *quat = calloc(1, sizeof expected);
  solve_into(quat, COUNT, 1000);
  CHECK(memcmp(quat, expected, sizeof expected) == 0);
  free(quat);
  return unused;
}

int main(int argc, char **argv) {
  pthread_t callers[4];
  cpu_set_t cores;
  int status;
  CHECK(argc == 3 && sched_getaffinity(0, sizeof cores, &cores) == 0);
  alarm(300);
  for (size_t i = 0; i < COUNT * N * 3; ++i) a[i] = (b[i] = uniform()) + 0.01 * uniform();
  void *library = load(argv[1]);

  solve_into(expected, 100, 8);
  solve_into(expected, COUNT, 1);
  CHECK(started == 0);
  agrees_with_threads(NULL);
  CHECK(started < CPU_COUNT(&cores));
  CHECK((started > 0) == (atoi(argv[2]) > 1));
  refuse = 1;
  agrees_with_threads(NULL);
  refuse = 0;

  for (int k = 0; k < 4; ++k) CHECK(pthread_create(callers + k, NULL, agrees_with_threads, NULL) == 0);
  for (int k = 0; k < 4; ++k) CHECK(pthread_join(callers[k], NULL) == 0);

  const pid_t child = fork();
  if (child == 0) _exit(agrees_with_threads(NULL) != NULL);
  CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 0);

  /* More rounds than a process has thread-local keys. */
  for (int round = 0; round < 1100; ++round) {
    CHECK(dlclose(library) == 0);
    library = load(argv[1]);
    agrees_with_threads(NULL);
  }
  return dlclose(library);
}
