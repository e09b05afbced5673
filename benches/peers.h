/* The peers behind one C interface. peers.cpp is built once per set of compiler flags. */
#ifndef BENCHES_PEERS_H
#define BENCHES_PEERS_H

#include <stddef.h>

/* count problems of n packed rows, end to end. weights is NULL, or n values for each. */
struct peer_job {
  const double *a, *b, *weights;
  size_t count, n;
  int centred;
  double *matrix; /* 9 per problem, row by row */
  double *rssd;
};

typedef void peer_function(const struct peer_job *job);

#endif
