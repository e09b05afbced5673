/* A star tracker names the star that it has taken for another. The measurements are simulated. */
#include <math.h>
#include <stdio.h>
#include <wahba.h>

#define STARS 7
#define DEGREE (3.14159265358979323846 / 180)
#define ARCSECOND (DEGREE / 3600)

/* The Pleiades: J2000 right ascension and declination, in degrees. */
static const struct {
  const char *name;
  double ascension, declination;
} CATALOGUE[STARS] = {{"Alcyone", 56.871, 24.105}, {"Atlas", 57.291, 24.053},  {"Electra", 56.219, 24.113},
                      {"Maia", 56.457, 24.368},    {"Merope", 56.582, 23.948}, {"Taygeta", 56.302, 24.467},
                      {"Celaeno", 56.201, 24.289}};

static void direction(double ascension, double declination, double v[3]) {
  v[0] = cos(declination * DEGREE) * cos(ascension * DEGREE);
  v[1] = cos(declination * DEGREE) * sin(ascension * DEGREE);
  v[2] = sin(declination * DEGREE);
}

int main(void) {
  const double true_attitude[4] = {0.1, -0.5, 0.3, 0.8};
  double sky[STARS][3], seen[STARS][3];
  for (int i = 0; i < STARS; ++i) {
    direction(CATALOGUE[i].ascension, CATALOGUE[i].declination, sky[i]);
    /* The camera is off by a few arcseconds. */
    direction(CATALOGUE[i].ascension + sin(7 * i) / 1000, CATALOGUE[i].declination + cos(5 * i) / 1000, seen[i]);
  }
  /* What the tracker takes for Atlas is its neighbour Pleione. */
  direction(57.297, 24.137, seen[1]);
  if (wahba_apply(true_attitude, NULL, 1, *seen, STARS, *seen) != WAHBA_OK) return 1;

  /* For unit vectors a distance is an angle in radians. Up to 64 stars, this call allocates nothing. */
  double quat[4], distances[STARS], chance;
  uint8_t inliers[STARS];
  const wahba_input input = {.size = sizeof input,
                             .count = 1,
                             .n = STARS,
                             .a = {.f64 = *seen},
                             .b = {.f64 = *sky},
                             .threshold = 15 * ARCSECOND};
  const wahba_output output = {
      .size = sizeof output, .quat = quat, .distances = distances, .inliers = inliers, .chance = &chance};
  const wahba_status status = wahba_solve(&input, &output);
  if (status != WAHBA_OK) {
    fprintf(stderr, "%s\n", wahba_status_message(status));
    return 1;
  }

  printf("attitude (x y z w): %.4f %.4f %.4f %.4f, chance %.0e\n", quat[0], quat[1], quat[2], quat[3], chance);
  for (int i = 0; i < STARS; ++i) {
    if (!inliers[i])
      printf("%s is misidentified: it is %.0f arcsec off\n", CATALOGUE[i].name, distances[i] / ARCSECOND);
  }
  return 0;
}
