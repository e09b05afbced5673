/* The MEX file behind the package +wahba: gateway(command, ...).
 * Raising an error unwinds the stack, so none is raised while the library is running. */
#include <ctype.h>
#include <string.h>

#include "arrays.h"

enum { QUAT, MATRIX, TRANSLATION, SCALE, RSSD, RMSD, SENSITIVITY, COVARIANCE, STATUS, FIELDS, INFO = FIELDS };
static const char *FIELD_NAMES[FIELDS] = {"quat", "matrix",      "translation", "scale", "rssd",
                                          "rmsd", "sensitivity", "covariance",  "status"};
static const size_t WIDTHS[FIELDS] = {4, 9, 3, 1, 1, 1, 9, 9, 1};

/* What each function returns, in order. */
static const int OF_VECTORS[] = {QUAT, RSSD, SENSITIVITY, INFO}, OF_POINTS[] = {QUAT, TRANSLATION, RMSD, SCALE, INFO};
static const int OF_SUMS[] = {QUAT, INFO};

typedef struct {
  const int *returned;
  int wanted;
  size_t count;
  mxArray *arrays[FIELDS];
  double *data[FIELDS];
  wahba_output output;
} results;

/* Room for the first `wanted` outputs. The info struct holds them all. */
static results prepared(const int *returned, int wanted, size_t count) {
  results r;
  memset(&r, 0, sizeof r);
  r.returned = returned;
  r.wanted = wanted > 0 ? wanted : 1;
  r.count = count;
  for (int field = 0; field < FIELDS; ++field) {
    int needed = 0;
    for (int k = 0; k < r.wanted; ++k) needed |= returned[k] == field || returned[k] == INFO;
    if (!needed) continue;
    const mwSize pages[] = {3, 3, (mwSize)count};
    r.arrays[field] = WIDTHS[field] == 9 ? mxCreateNumericArray(3, pages, mxDOUBLE_CLASS, mxREAL)
                                         : mxCreateDoubleMatrix((mwSize)count, (mwSize)WIDTHS[field], mxREAL);
    /* A row per problem is the transpose of what the library writes. */
    const int turned = count > 1 && (field == QUAT || field == TRANSLATION);
    r.data[field] = turned ? mxCalloc(count * WIDTHS[field], sizeof(double)) : mxGetData(r.arrays[field]);
  }
  const wahba_output output = {
      sizeof output, r.data[QUAT], r.data[MATRIX],      r.data[TRANSLATION], r.data[SCALE],
      r.data[RSSD],  r.data[RMSD], r.data[SENSITIVITY], r.data[COVARIANCE],  mxCalloc(count + 1, sizeof(wahba_status)),
      NULL};
  r.output = output;
  return r;
}

static void deliver(const results *r, mxArray *out[]) {
  for (int field = 0; field < FIELDS; ++field) {
    double *to = r->arrays[field] ? mxGetData(r->arrays[field]) : NULL;
    for (size_t k = 0; to && field == STATUS && k < r->count; ++k) to[k] = r->output.status[k];
    for (size_t i = 0; to != r->data[field] && i < r->count * WIDTHS[field]; ++i) {
      to[i % WIDTHS[field] * r->count + i / WIDTHS[field]] = r->data[field][i];
    }
  }
  const int with_info = r->returned[r->wanted - 1] == INFO;
  for (int k = 0; k < r->wanted - with_info; ++k) {
    out[k] = with_info ? mxDuplicateArray(r->arrays[r->returned[k]]) : r->arrays[r->returned[k]];
  }
  if (!with_info) return;
  out[r->wanted - 1] = mxCreateStructMatrix(1, 1, FIELDS, FIELD_NAMES);
  for (int field = 0; field < FIELDS; ++field) mxSetFieldByNumber(out[r->wanted - 1], 0, field, r->arrays[field]);
}

/* Whether the array is this lower-case word, in any case. */
static int is_word(const mxArray *array, const char *word) {
  char text[32];
  if (!mxIsChar(array) || mxGetString(array, text, sizeof text) != 0) return 0;
  for (char *c = text; *c; ++c) *c = (char)tolower((unsigned char)*c);
  return strcmp(text, word) == 0;
}

static int flag_of(const char *name, const mxArray *array) {
  const double value = real_scalar(name, array);
  if (value != 0 && value != 1) mexErrMsgIdAndTxt("wahba:badOption", "%s must be true or false.", name);
  return value == 1;
}

/* a, b, then optionally the weights, then names and values. */
static void align(int points, int outputs, mxArray *out[], int inputs, const mxArray *in[]) {
  const side a = vectors_of("a", in[0]), b = vectors_of("b", in[1]);
  const size_t count = common_count(a, b);
  const int weighted = inputs > 2 && !mxIsChar(in[2]);
  wahba_input input = {sizeof input,
                       count,
                       a.n,
                       a.raw,
                       b.raw,
                       weights_of("weights", weighted ? in[2] : NULL, a.n, count),
                       {NULL, 0},
                       points ? WAHBA_RIGID : WAHBA_ROTATION,
                       WAHBA_SCALAR_FIRST | WAHBA_COLUMN_MAJOR,
                       1};
  int keep_going = 0;
  for (int k = 2 + weighted; k < inputs; k += 2) {
    if (k + 1 == inputs) {
      mexErrMsgIdAndTxt("wahba:badOption", "Options come as pairs of a name and a value.");
    } else if (is_word(in[k], "measureweights")) {
      input.measure_weights = weights_of("MeasureWeights", in[k + 1], a.n, count);
    } else if (is_word(in[k], "threads")) {
      const double threads = real_scalar("Threads", in[k + 1]);
      if (!(threads >= 1)) mexErrMsgIdAndTxt("wahba:badOption", "Threads must be at least 1.");
      input.threads = threads < 65536 ? (size_t)threads : 65536;
    } else if (is_word(in[k], "keepgoing")) {
      keep_going = flag_of("KeepGoing", in[k + 1]);
    } else if (points && is_word(in[k], "scale")) {
      input.model = flag_of("Scale", in[k + 1]) ? WAHBA_SIMILARITY : WAHBA_RIGID;
    } else {
      mexErrMsgIdAndTxt("wahba:badOption",
                        "Argument %d is none of the options %sMeasureWeights, Threads and KeepGoing.", k + 1,
                        points ? "Scale, " : "");
    }
  }

  const results r = prepared(points ? OF_POINTS : OF_VECTORS, outputs, count);
  const wahba_status status = wahba_solve(&input, &r.output);
  size_t first = 0;
  wahba_fault fault = {-1, ""};
  while (first < count && r.output.status[first] != status) ++first;
  if (first == count) report(status, NULL, 0);
  if (status < 0) wahba_check(&input, first, &fault);
  if (!keep_going) report(status, &fault, count > 1 ? first + 1 : 0);
  deliver(&r, out);
}

/* Row k of a K-by-width array, or the only row; `fallback` everywhere if the array is empty. */
static void row_of(const char *name, const mxArray *array, size_t width, size_t count, size_t k, double fallback,
                   double *row) {
  const size_t total = mxGetNumberOfElements(array);
  const double *data = mxGetData(array);
  if (total != 0 && total != width && (total != width * count || (width > 1 && extent(array, 1) != width))) {
    mexErrMsgIdAndTxt("wahba:badShape", "%s must be 1-by-%d, or have such a row for each page of v.", name, (int)width);
  }
  for (size_t i = 0; i < width; ++i) row[i] = total == 0 ? fallback : total == width ? data[i] : data[i * count + k];
}

/* q, v, t, s */
static mxArray *applied(const mxArray *in[]) {
  const mxArray *q = real_array("q", in[0], 0), *t = real_array("t", in[2], 0), *s = real_array("s", in[3], 0);
  const side v = vectors_of("v", in[1]);
  if (mxIsEmpty(q)) mexErrMsgIdAndTxt("wahba:badShape", "q must be 1-by-4, or K-by-4.");
  const size_t count = v.count == 1 && extent(q, 1) == 4 ? extent(q, 0) : v.count;
  const mwSize pages[] = {(mwSize)v.n, 3, (mwSize)count};
  const int single = mxIsSingle(in[1]);
  mxArray *moved = mxCreateNumericArray(3, pages, single ? mxSINGLE_CLASS : mxDOUBLE_CLASS, mxREAL);
  for (size_t k = 0; k < count && v.n > 0; ++k) {
    double quat[4], translation[3], scale;
    wahba_vectors from = v.raw;
    wahba_destination to = {NULL, NULL, 1, (ptrdiff_t)v.n};
    row_of("q", q, 4, count, k, 0, quat);
    row_of("t", t, 3, count, k, 0, translation);
    row_of("s", s, 1, count, k, 1, &scale);
    if (single) {
      from.f32 += (ptrdiff_t)k * from.problem_stride;
      to.f32 = (float *)mxGetData(moved) + 3 * v.n * k;
    } else {
      from.f64 += (ptrdiff_t)k * from.problem_stride;
      to.f64 = (double *)mxGetData(moved) + 3 * v.n * k;
    }
    report(wahba_apply_strided(quat, translation, scale, WAHBA_SCALAR_FIRST, &from, v.n, &to), NULL,
           count > 1 ? k + 1 : 0);
  }
  return moved;
}

static wahba_sums sums_of(const mxArray *array) {
  wahba_sums sums;
  if (!mxIsDouble(array) || mxGetNumberOfElements(real_array("Data", array, 0)) != 64) {
    mexErrMsgIdAndTxt("wahba:badShape", "Data must be 64 doubles.");
  }
  memcpy(&sums, mxGetData(array), sizeof sums);
  return sums;
}

/* The sums, then what the command takes. */
static mxArray *changed_sums(const mxArray *command, const mxArray *in[]) {
  wahba_sums sums = sums_of(in[0]);
  wahba_fault fault = {-1, ""};
  wahba_status status;
  if (is_word(command, "add")) {
    const side a = vectors_of("a", in[1]), b = vectors_of("b", in[2]);
    if (common_count(a, b) != 1) mexErrMsgIdAndTxt("wahba:badShape", "Sums take N-by-3 arrays, not pages of them.");
    status = wahba_sums_add_strided(&sums, &a.raw, &b.raw, weights_of("weights", in[3], a.n, 1).f64, a.n, &fault);
  } else if (is_word(command, "merge")) {
    const wahba_sums other = sums_of(in[1]);
    status = wahba_sums_merge(&sums, &other);
  } else {
    status = wahba_sums_fade(&sums, real_scalar("factor", in[1]));
  }
  report(status, &fault, 0);
  mxArray *data = mxCreateDoubleMatrix(1, 64, mxREAL);
  memcpy(mxGetData(data), &sums, sizeof sums);
  return data;
}

/* The sums and the model. */
static void solve_sums(int outputs, mxArray *out[], const mxArray *in[]) {
  const wahba_sums sums = sums_of(in[0]);
  const char *names[] = {"rotation", "rigid", "similarity"};
  uint32_t model = WAHBA_ROTATION;
  while (model <= WAHBA_SIMILARITY && !is_word(in[1], names[model])) ++model;
  if (model > WAHBA_SIMILARITY)
    mexErrMsgIdAndTxt("wahba:badOption", "model must be 'rotation', 'rigid' or 'similarity'.");
  const results r = prepared(OF_SUMS, outputs, 1);
  report(wahba_sums_solve(&sums, model, WAHBA_SCALAR_FIRST | WAHBA_COLUMN_MAJOR, &r.output), NULL, 0);
  deliver(&r, out);
}

void mexFunction(int outputs, mxArray *out[], int given, const mxArray *all[]) {
  const int inputs = given - 1;
  const mxArray **in = all + 1;
  if (inputs >= 2 && outputs <= 4 && is_word(all[0], "vectors")) {
    align(0, outputs, out, inputs, in);
  } else if (inputs >= 2 && outputs <= 5 && is_word(all[0], "points")) {
    align(1, outputs, out, inputs, in);
  } else if (inputs == 4 && is_word(all[0], "apply")) {
    out[0] = applied(in);
  } else if ((inputs == 4 && is_word(all[0], "add")) ||
             (inputs == 2 && (is_word(all[0], "merge") || is_word(all[0], "fade")))) {
    out[0] = changed_sums(all[0], in);
  } else if (inputs == 2 && outputs <= 2 && is_word(all[0], "solve")) {
    solve_sums(outputs, out, in);
  } else {
    mexErrMsgIdAndTxt("wahba:badCall", "Too few inputs or too many outputs: see the function's help.");
  }
}
