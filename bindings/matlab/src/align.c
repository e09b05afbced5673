/* Fits, their gradients, and every pair. */
#include "commands.h"
#include "results.h"

/* What each function returns, in order. */
static const int OF_VECTORS[] = {QUAT, RSSD, SENSITIVITY, INFO}, OF_POINTS[] = {QUAT, TRANSLATION, RMSD, SCALE, INFO};
static const int OF_GRADIENT[] = {BY_A, BY_B, BY_WEIGHTS, INFO};

void align(int function, int outputs, mxArray *out[], int inputs, const mxArray *in[]) {
  const side a = vectors_of("a", in[0]), b = vectors_of("b", in[1]);
  const size_t count = common_count(a, b);
  options o = default_options(function == VECTORS ? WAHBA_ROTATION : WAHBA_RIGID, count, a.n);
  o.input.a = a.raw;
  o.input.b = b.raw;
  read_options(&o, function, 2, inputs, in);

  const results r = prepared(function == VECTORS  ? OF_VECTORS
                             : function == POINTS ? OF_POINTS
                                                  : OF_GRADIENT,
                             outputs, &o);
  wahba_status status;
  if (function == GRADIENT) {
    const wahba_derivatives by = derivatives_of(o.of, count);
    status = wahba_gradient(&o.input, &by, &r.to.output, r.to.by_a, r.to.by_b, r.to.by_weights);
  } else {
    status = wahba_solve(&o.input, &r.to.output);
  }
  size_t first = 0;
  wahba_fault fault = {-1, ""};
  while (first < count && r.to.output.status[first] != status) ++first;
  if (first == count) report(status, NULL, 0);
  const int is_located = status < 0 && wahba_check(&o.input, first, &fault) == status;
  if (!o.keep_going) report(status, is_located ? &fault : NULL, count > 1 ? first + 1 : 0);
  deliver(&r, out);
}

mxArray *pairwise(int inputs, const mxArray *in[]) {
  const int has_b = extent(in[1], 0) + extent(in[1], 1) > 0;
  const side a = vectors_of("a", in[0]), b = has_b ? vectors_of("b", in[1]) : a;
  const side one_a = {a.raw, a.n, 1};
  common_count(one_a, b);
  /* As for one problem, so that the weights are those of one. */
  options o = default_options(WAHBA_RIGID, 1, a.n);
  read_options(&o, PAIRWISE, 2, inputs, in);
  o.input.count = a.count;
  o.input.a = a.raw;
  if (has_b) o.input.b = b.raw;
  if (a.count == 0 || b.count == 0) report(WAHBA_ERROR_EMPTY, NULL, 0);

  /* The library writes row by row, so with b this is the transpose of the result. */
  mxArray *rmsd = has_b ? mxCreateDoubleMatrix((mwSize)b.count, (mwSize)a.count, mxREAL)
                        : mxCreateDoubleMatrix(1, (mwSize)(a.count * (a.count - 1) / 2), mxREAL);
  const wahba_status status = wahba_pairwise_rmsd(&o.input, has_b ? b.count : 0, mxGetData(rmsd), NULL, NULL);
  const int is_of_the_call = status < 0 && (status >= WAHBA_ERROR_ARGUMENT || status == WAHBA_ERROR_MEMORY);
  if (is_of_the_call || !o.keep_going) report(status, NULL, 0);
  return rmsd;
}
