/* From the library's outputs to MATLAB arrays. */
#ifndef WAHBA_MEX_RESULTS_H
#define WAHBA_MEX_RESULTS_H

#include "options.h"

/* In the order of the table in results.c. INFO is the struct of all up to STATUS, or with Details up to CHANCE. */
enum {
  QUAT,
  MATRIX,
  TRANSLATION,
  SCALE,
  RSSD,
  RMSD,
  SENSITIVITY,
  COVARIANCE,
  STATUS,
  POSE_COVARIANCE,
  DISTANCES,
  INLIERS,
  CHANCE,
  BY_A,
  BY_B,
  BY_WEIGHTS,
  FIELDS,
  INFO = FIELDS
};

typedef struct {
  wahba_output output;
  double *by_a, *by_b, *by_weights;
} destinations;

typedef struct {
  destinations to;
  const int *returned;
  int wanted, in_info;
  size_t count, n;
  mxArray *arrays[FIELDS];
  void *data[FIELDS];
} results;

/* Room for the first `wanted` of what a function returns. For sums, o->input.n is 0. */
results prepared(const int *returned, int wanted, const options *o);
void deliver(const results *r, mxArray *out[]);
/* Reads the option Of: the name of an output, or a struct of derivatives that are shaped as in info. */
wahba_derivatives derivatives_of(const mxArray *of, size_t count);

#endif
