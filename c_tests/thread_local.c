/* A threaded call in a program with KIB of thread-local data, which glibc takes out of each new stack. */
#define _GNU_SOURCE
#include <sys/resource.h>

#include "check.h"

enum { COUNT = 200000, N = 4 };
__thread volatile char own[KIB * 1024];
static double a[COUNT * N * 3], b[COUNT * N * 3], rssd[COUNT];

static double seconds(int who) {
  struct rusage usage;
  CHECK(getrusage(who, &usage) == 0);
  return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

int main(int argc, char **argv) {
  wahba_input in = packed_input(a, b, COUNT, N);
  wahba_output out = no_output();
  CHECK(argc == 2);
  own[0] = 1;
  for (size_t i = 0; i < COUNT * N * 3; ++i) a[i] = (b[i] = uniform()) + 0.01 * uniform();
  in.threads = 2;
  out.rssd = rssd;
  /* Time that this thread did not spend shows that another has run. */
  int helped = 0;
  for (int round = 0; round < 100 && !helped; ++round) {
    CHECK(wahba_solve(&in, &out) == WAHBA_OK);
    helped = seconds(RUSAGE_SELF) - seconds(RUSAGE_THREAD) > 0.005;
  }
  CHECK(helped == (atoi(argv[1]) > 1));
  return 0;
}
