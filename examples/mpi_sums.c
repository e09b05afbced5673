/* Aligns atoms that are spread over MPI ranks, without gathering them: mpiexec -n 4 ./mpi_sums */
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <wahba.h>

enum { ATOMS = 20000 };

static void require(wahba_status status) {
  if (status >= 0) return;
  fprintf(stderr, "%s\n", wahba_status_message(status));
  MPI_Abort(MPI_COMM_WORLD, 1);
}

static void merge_sums(void *in, void *inout, int *count, MPI_Datatype *type) {
  (void)type;
  for (int k = 0; k < *count; ++k) require(wahba_sums_merge((wahba_sums *)inout + k, (const wahba_sums *)in + k));
}

/* Stands in for a simulation: far from the origin, and a fit that is nearly perfect. */
static void make_atom(int i, double *now, double *then) {
  const double quat[] = {0.1, -0.4, 0.2, 0.9}, shift[] = {50, 60, -70};
  for (int c = 0; c < 3; ++c) then[c] = 1e5 + 30 * sin((c + 1.37) * i);
  require(wahba_apply(quat, shift, 1, then, 1, now));
  now[i % 3] += 1e-6 * cos(i);
}

int main(int argc, char **argv) {
  static double a[ATOMS][3], b[ATOMS][3];
  int rank, ranks;
  MPI_Datatype sums_type;
  MPI_Op merge;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  /* One element of 64 doubles, so that MPI never hands the operation part of a struct. */
  MPI_Type_contiguous(64, MPI_DOUBLE, &sums_type);
  MPI_Type_commit(&sums_type);
  MPI_Op_create(merge_sums, 1, &merge);

  /* Of several ranks, the last owns no atoms. */
  const int owners = ranks > 1 ? ranks - 1 : 1;
  size_t owned = 0;
  for (int i = rank; rank < owners && i < ATOMS; i += owners, ++owned) make_atom(i, a[owned], b[owned]);

  wahba_sums sums = {{0}};
  double quat[4], rmsd;
  const wahba_output output = {.size = sizeof output, .quat = quat, .rmsd = &rmsd};
  require(wahba_sums_add(&sums, *a, *b, NULL, owned));
  MPI_Allreduce(MPI_IN_PLACE, &sums, 1, sums_type, merge, MPI_COMM_WORLD);
  require(wahba_sums_solve(&sums, WAHBA_RIGID, 0, &output));

  /* As a check, one call on all the atoms. */
  double whole_quat[4], whole_rmsd, angle = 0;
  for (int i = 0; i < ATOMS; ++i) make_atom(i, a[i], b[i]);
  require(wahba_align_points(*a, *b, NULL, ATOMS, whole_quat, NULL, &whole_rmsd));
  for (int c = 0; c < 4; ++c) angle = hypot(angle, 2 * (quat[c] - whole_quat[c]));
  const int agrees = angle < 1e-13 && fabs(rmsd - whole_rmsd) < 1e-14 * 50;
  printf("rank %d of %d, %zu atoms: RMSD %.6e, %s the single call\n", rank, ranks, owned, rmsd,
         agrees ? "as in" : "UNLIKE");

  MPI_Op_free(&merge);
  MPI_Type_free(&sums_type);
  MPI_Finalize();
  return !agrees;
}
