/* The MEX file behind the package +wahba: gateway(command, ...).
 * Raising an error unwinds the stack, so none is raised while the library is running. */
#include "commands.h"

void mexFunction(int outputs, mxArray *out[], int given, const mxArray *all[]) {
  const int inputs = given - 1;
  const mxArray **in = all + 1;
  if (inputs >= 2 && outputs <= 4 && is_word(all[0], "vectors")) {
    align(VECTORS, outputs, out, inputs, in);
  } else if (inputs >= 2 && outputs <= 5 && is_word(all[0], "points")) {
    align(POINTS, outputs, out, inputs, in);
  } else if (inputs >= 2 && outputs <= 4 && is_word(all[0], "gradient")) {
    align(GRADIENT, outputs, out, inputs, in);
  } else if (inputs >= 2 && is_word(all[0], "pairwise")) {
    out[0] = pairwise(inputs, in);
  } else if (inputs == 4 && is_word(all[0], "apply")) {
    out[0] = applied(in);
  } else if ((inputs == 4 && is_word(all[0], "add")) ||
             (inputs == 2 && (is_word(all[0], "merge") || is_word(all[0], "fade")))) {
    out[0] = changed_sums(all[0], in);
  } else if (inputs >= 2 && outputs <= 2 && is_word(all[0], "solve")) {
    solve_sums(outputs, out, inputs, in);
  } else {
    mexErrMsgIdAndTxt("wahba:badCall", "Too few inputs or too many outputs: see the function's help.");
  }
}
