/* Superposes each frame of a float trajectory on a reference: fit on the core, measure on all atoms. */
#include <math.h>
#include <stdio.h>
#include <wahba.h>

enum { FRAMES = 5, ATOMS = 100, CORE = 80 };

/* Stands in for a trajectory file: a helix that tumbles and drifts while its tail swings out. */
static void read_frame(int frame, float (*atoms)[3]) {
  const double quat[] = {0.3 * frame, 0.1, -0.2 * frame, 1}, drift[] = {frame, -2.0 * frame, 40};
  for (int i = 0; i < ATOMS; ++i) {
    double atom[] = {2.3 * cos(1.745 * i) + (i < CORE ? 0 : 0.1 * frame * (i - CORE)), 2.3 * sin(1.745 * i), 1.5 * i};
    wahba_apply(quat, drift, 1, atom, 1, atom);
    for (int c = 0; c < 3; ++c) atoms[i][c] = (float)atom[c];
  }
}

int main(void) {
  static float reference[ATOMS][3], frames[FRAMES][ATOMS][3];
  double core[ATOMS], all[ATOMS], quat[FRAMES][4], translation[FRAMES][3], rmsd[FRAMES];
  read_frame(0, reference);
  for (int k = 0; k < FRAMES; ++k) read_frame(k, frames[k]);
  for (int i = 0; i < ATOMS; ++i) {
    core[i] = i < CORE;
    all[i] = 1;
  }

  /* What has no problem_stride is shared by all frames. */
  const wahba_input input = {.size = sizeof input,
                             .count = FRAMES,
                             .n = ATOMS,
                             .model = WAHBA_RIGID,
                             .threads = 4,
                             .a = {.f32 = *reference},
                             .b = {.f32 = **frames, .problem_stride = 3 * ATOMS},
                             .weights = {.f64 = core},
                             .measure_weights = {.f64 = all}};
  const wahba_output output = {.size = sizeof output, .quat = *quat, .translation = *translation, .rmsd = rmsd};
  const wahba_status status = wahba_solve(&input, &output);
  if (status < 0) {
    fprintf(stderr, "%s\n", wahba_status_message(status));
    return 1;
  }

  for (int k = 0; k < FRAMES; ++k) {
    const wahba_vectors from = {.f32 = *frames[k]};
    const wahba_destination to = {.f32 = *frames[k]};
    if (wahba_apply_strided(quat[k], translation[k], 1, 0, &from, ATOMS, &to) != WAHBA_OK) return 1;
    printf("frame %d: RMSD %.3f, first atom now at z = %.3f\n", k, rmsd[k], frames[k][0][2]);
  }
  return 0;
}
