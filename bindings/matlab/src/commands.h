/* What the gateway dispatches to. `in` starts after the name of the command. */
#ifndef WAHBA_MEX_COMMANDS_H
#define WAHBA_MEX_COMMANDS_H

#include "options.h"

/* a, b, then weights and options. `function` is VECTORS, POINTS or GRADIENT. */
void align(int function, int outputs, mxArray *out[], int inputs, const mxArray *in[]);
/* a, b or [], then weights and options. */
mxArray *pairwise(int inputs, const mxArray *in[]);
/* q, v, t, s */
mxArray *applied(const mxArray *in[]);
/* The sums, then what the command takes. */
mxArray *changed_sums(const mxArray *command, const mxArray *in[]);
/* The sums, the model, then options. */
void solve_sums(int outputs, mxArray *out[], int inputs, const mxArray *in[]);

#endif
