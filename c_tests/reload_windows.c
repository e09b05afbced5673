/* Loads and unloads the DLL more often than Windows has thread-local indices: reload_windows DLL */
#include <wahba.h>
#include <windows.h>
/* For CHECK, since nothing is linked. */
#define wahba_simd_level() "a loaded library"
#include "check.h"

enum { COUNT = 12000, N = 4 };
static double a[COUNT * N * 3], b[COUNT * N * 3], expected[COUNT], rssd[COUNT];

int main(int argc, char **argv) {
  CHECK(argc == 2);
  for (size_t i = 0; i < COUNT * N * 3; ++i) a[i] = (b[i] = uniform()) + 0.01 * uniform();
  /* First with no call at all, then with threaded calls. */
  for (int round = 0; round < 2400; ++round) {
    wahba_status (*solve)(const wahba_input *, const wahba_output *);
    wahba_input in = packed_input(a, b, COUNT, N);
    wahba_output out = no_output();
    const HMODULE library = LoadLibraryA(argv[1]);
    const FARPROC address = library ? GetProcAddress(library, "wahba_solve") : NULL;
    CHECK(address);
    memcpy(&solve, &address, sizeof solve);
    in.threads = round == 1200 ? 1 : 2;
    out.rssd = round == 1200 ? expected : rssd;
    if (round >= 1200) CHECK(solve(&in, &out) == WAHBA_OK && memcmp(out.rssd, expected, sizeof rssd) == 0);
    CHECK(FreeLibrary(library));
  }
  CHECK(TlsAlloc() < 200);
  return 0;
}
