/* A star tracker's attitude from seven stars of Orion. The measurements are simulated. */
#include <math.h>
#include <stdio.h>
#include <wahba.h>

#define STARS 7
#define DEGREE (3.14159265358979323846 / 180)
#define ARCSECOND (DEGREE / 3600)

/* J2000 right ascension and declination, in degrees. */
static const double CATALOGUE[STARS][2] = {
    {78.634583, -8.201667}, /* Rigel */
    {81.282917, 6.349722},  /* Bellatrix */
    {83.001667, -0.299167}, /* Mintaka */
    {84.053333, -1.201944}, /* Alnilam */
    {85.189583, -1.942778}, /* Alnitak */
    {86.939167, -9.669722}, /* Saiph */
    {88.792917, 7.406944},  /* Betelgeuse */
};

/* Stands in for the camera, whose z axis points at Orion. Its errors have this deviation per axis. */
static const double SIGMA = 5 * ARCSECOND;
static const double TRUE_ATTITUDE[4] = {0.707, -0.075, 0, 0.703};

static void simulate(const double *sky, double *seen) {
  unsigned long long state = 1;
  wahba_apply(TRUE_ATTITUDE, NULL, 1, sky, STARS, seen);
  for (int i = 0; i < 3 * STARS; ++i) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    seen[i] += SIGMA * sqrt(12) * (ldexp((double)(state >> 11), -53) - 0.5);
  }
}

int main(void) {
  double sky[3 * STARS], seen[3 * STARS], quat[4], rssd, sensitivity[9];
  for (int i = 0; i < STARS; ++i) {
    const double ascension = CATALOGUE[i][0] * DEGREE, declination = CATALOGUE[i][1] * DEGREE;
    sky[3 * i] = cos(declination) * cos(ascension);
    sky[3 * i + 1] = cos(declination) * sin(ascension);
    sky[3 * i + 2] = sin(declination);
  }
  simulate(sky, seen);

  /* The rotation takes the second set to the first, and its error is given in the first one's frame. */
  const wahba_status status = wahba_align_vectors(seen, sky, NULL, STARS, quat, &rssd, sensitivity);
  if (status != WAHBA_OK) {
    fprintf(stderr, "%s\n", wahba_status_message(status));
    return 1;
  }

  printf("Seven stars of Orion, with simulated measurements (%.0f arcsec per axis)\n", SIGMA / ARCSECOND);
  printf("attitude, J2000 to camera (x y z w): %.6f %.6f %.6f %.6f\n", quat[0], quat[1], quat[2], quat[3]);
  printf("residual: rssd %.1f arcsec, RMSD %.1f arcsec\n", rssd / ARCSECOND, rssd / sqrt(STARS) / ARCSECOND);
  for (int axis = 0; axis < 3; ++axis) {
    const double error = SIGMA * sqrt(sensitivity[4 * axis]) / ARCSECOND;
    printf("1-sigma error about %c: %4.1f arcsec%s\n", "xyz"[axis], error, axis == 2 ? " (the boresight)" : "");
  }
  return 0;
}
