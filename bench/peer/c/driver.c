/*
 * Solves one problem with SUNDIALS 6 or later, with the analytic Jacobian.
 *
 *   driver --version
 *   driver <cvode | adams | ida> <dense | band | klu | none> <restart | through>
 *
 * `adams` is CVODE's method for problems that are not stiff. `restart` stops at each breakpoint and starts afresh.
 * Each line of input asks for a batch:  patience passes count rtol atol rtol atol ...
 * which solves at each of the `count` tolerances in turn, `passes` times over. A solve fails after `patience` seconds.
 * Each line of output answers one:      seconds failures steps y[0] y[1] ... y'[0] y'[1] ...
 * where the steps and the state are those of the batch's last solve.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <cvode/cvode.h>
#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <sundials/sundials_version.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#ifdef WITH_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

#include "problem.h"

enum { STEPS_BETWEEN_LOOKS = 2000, MAX_TOLERANCES = 256 };

static int is_ida, is_adams, is_band, is_sparse, restarts;
static void *solver;
static N_Vector state, rates, atol_vector;
static SUNMatrix matrix;
static long steps;
static double patience;
/* SUNDIALS' place for each unknown and equation, and for each entry among its matrix's numbers. */
static int *column_of, *row_of, *place;
static double *numbers, *own_y, *own_yp, *own_out, *zeros, *by_y, *by_yp;

static void require(int holds, const char *what) {
  if (holds) return;
  fprintf(stderr, "The SUNDIALS driver could not %s.\n", what);
  exit(1);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* A vector in the model's order, which only a band changes. */
static const double *in_order(N_Vector vector, double *space) {
  if (!is_band) return NV_DATA_S(vector);
  for (int i = 0; i < size; i++) space[i] = NV_Ith_S(vector, column_of[i]);
  return space;
}

static int slopes(sunrealtype t, N_Vector y, N_Vector f, void *unused) {
  if (rhs) rhs(t, in_order(y, own_y), data, is_band ? own_out : NV_DATA_S(f));
  else residual(t, in_order(y, own_y), zeros, data, own_out);
  if (is_band || !rhs)
    for (int row = 0; row < size; row++) NV_Ith_S(f, row_of[row]) = rhs ? own_out[row] : -row_factor[row] * own_out[row];
  return 0;
}

static int residuals(sunrealtype t, N_Vector values, N_Vector derivatives, N_Vector result, void *unused) {
  const double *y = in_order(values, own_y), *yp = in_order(derivatives, own_yp);
  double *out = is_band ? own_out : NV_DATA_S(result);
  residual(t, y, yp, data, out);
  for (int k = 0; k < links; k++) out[size - links + k] = yp[linked[k]] - y[link_target[k]];
  if (is_band)
    for (int row = 0; row < size; row++) NV_Ith_S(result, row_of[row]) = out[row];
  return 0;
}

/* SUNDIALS has zeroed the matrix, and with it a sparse one's pattern. */
static void restore_pattern(SUNMatrix J) {
  if (!is_sparse) return;
  numbers = SM_DATA_S(J);
  for (int k = 0; k <= size; k++) SM_INDEXPTRS_S(J)[k] = column_start[k];
  for (int k = 0; k < column_start[size]; k++) SM_INDEXVALS_S(J)[k] = column_rows[k];
}

static int cvode_jacobian(sunrealtype t, N_Vector y, N_Vector f, SUNMatrix J, void *unused, N_Vector a, N_Vector b, N_Vector c) {
  restore_pattern(J);
  jacobian(t, in_order(y, own_y), zeros, data, by_y);
  for (int k = 0; k < entries; k++) numbers[place[k]] -= row_factor[entry_row[k]] * by_y[k];
  return 0;
}

static int ida_jacobian(sunrealtype t, sunrealtype shift, N_Vector values, N_Vector derivatives, N_Vector result, SUNMatrix J,
                        void *unused, N_Vector a, N_Vector b, N_Vector c) {
  const double *y = in_order(values, own_y), *yp = in_order(derivatives, own_yp);
  restore_pattern(J);
  jacobian(t, y, yp, data, by_y);
  if (mass) mass(t, y, yp, data, by_yp);
  for (int k = 0; k < entries; k++) numbers[place[k]] += by_y[k] + shift * by_yp[k];
  for (int k = 0; k < links; k++) numbers[place[entries + 2 * k]] += shift, numbers[place[entries + 2 * k + 1]] -= 1;
  return 0;
}

static SUNLinearSolver linear_solver(SUNContext context) {
  const int count = entries + 2 * links;
  int lower = 0, upper = 0;
  for (int k = 0; k < count; k++) {
    const int below = row_of[entry_row[k]] - column_of[entry_column[k]];
    lower = below > lower ? below : lower, upper = -below > upper ? -below : upper;
  }
  if (is_sparse) {
    matrix = SUNSparseMatrix(size, size, column_start[size], CSC_MAT, context);
    memcpy(place, entry_place, count * sizeof *place);
#ifdef WITH_KLU
    SUNLinearSolver klu = SUNLinSol_KLU(state, matrix, context);
    SUNLinSol_KLUSetOrdering(klu, 0); /* AMD, which suits these nearly symmetric patterns better than the default. */
    return klu;
#endif
    return NULL;
  }
  matrix = is_band ? SUNBandMatrix(size, upper, lower, context) : SUNDenseMatrix(size, size, context);
  numbers = is_band ? SM_DATA_B(matrix) : SM_DATA_D(matrix);
  for (int k = 0; k < count; k++) {
    const int i = row_of[entry_row[k]], j = column_of[entry_column[k]];
    place[k] = (is_band ? &SM_ELEMENT_B(matrix, i, j) : &SM_ELEMENT_D(matrix, i, j)) - numbers;
  }
  return is_band ? SUNLinSol_Band(state, matrix, context) : SUNLinSol_Dense(state, matrix, context);
}

/* Only the first solve allocates. The memory then lives as long as the process. */
static void set_up(void) {
  SUNContext context;
  require(SUNContext_Create(0, &context) == 0, "create a context");
  column_of = calloc(2 * size + entries + 2 * links, sizeof(int)), row_of = column_of + size, place = row_of + size;
  own_y = calloc(4 * size + 2 * entries, sizeof(double)), own_yp = own_y + size, own_out = own_yp + size;
  zeros = own_out + size, by_y = zeros + size, by_yp = by_y + entries;
  for (int i = 0; i < size; i++) column_of[i] = is_band ? band_column[i] : i;
  for (int i = 0; i < size; i++) row_of[i] = !is_ida ? column_of[row_unknown[i]] : is_band ? band_row[i] : i;
  state = N_VNew_Serial(size, context), rates = N_VClone(state), atol_vector = N_VClone(state);
  N_VConst(0, state), N_VConst(0, rates);
  SUNLinearSolver linear = is_adams ? NULL : linear_solver(context);
  if (is_ida) {
    solver = IDACreate(context);
    require(!IDAInit(solver, residuals, 0, state, rates) && linear && !IDASetLinearSolver(solver, linear, matrix) &&
                !IDASetJacFn(solver, ida_jacobian) && !IDASetMaxNumSteps(solver, STEPS_BETWEEN_LOOKS) &&
                !IDASetMaxErrTestFails(solver, 50),
            "set up IDA");
  } else {
    solver = CVodeCreate(is_adams ? CV_ADAMS : CV_BDF, context);
    require(!CVodeInit(solver, slopes, 0, state) && !CVodeSetMaxNumSteps(solver, STEPS_BETWEEN_LOOKS) &&
                !CVodeSetMaxErrTestFails(solver, 50) && !CVodeSetMaxHnilWarns(solver, -1) &&
                (is_adams ? !CVodeSetNonlinearSolver(solver, SUNNonlinSol_FixedPoint(state, 0, context))
                          : linear && !CVodeSetLinearSolver(solver, linear, matrix) && !CVodeSetJacFn(solver, cvode_jacobian)),
            "set up CVODE");
  }
#if SUNDIALS_VERSION_MAJOR < 7 /* Printing messages would be timed. */
  is_ida ? IDASetErrFile(solver, NULL) : CVodeSetErrFile(solver, NULL);
#else
  SUNContext_ClearErrHandlers(context);
#endif
}

/* Returns whether it got there. The last stretch may be stepped past, as SUNDIALS does by default. */
static int integrate(double from, double to, double rtol, double deadline) {
  is_ida ? IDAReInit(solver, from, state, rates) : CVodeReInit(solver, from, state);
  is_ida ? IDASVtolerances(solver, rtol, atol_vector) : CVodeSVtolerances(solver, rtol, atol_vector);
  if (breakpoints > 0) is_ida ? IDASetStopTime(solver, to) : CVodeSetStopTime(solver, to);
  sunrealtype reached;
  int flag;
  do flag = is_ida ? IDASolve(solver, to, &reached, state, rates, IDA_NORMAL) : CVode(solver, to, state, &reached, CV_NORMAL);
  while (flag == (is_ida ? IDA_TOO_MUCH_WORK : CV_TOO_MUCH_WORK) && now() < deadline);
  long more;
  is_ida ? IDAGetNumSteps(solver, &more) : CVodeGetNumSteps(solver, &more);
  steps += more;
  return flag >= 0;
}

static int solve(double rtol, double atol) {
  const double deadline = now() + patience;
  if (!solver) set_up();
  for (int i = 0; i < size; i++) {
    NV_Ith_S(state, column_of[i]) = start_values[i];
    NV_Ith_S(rates, column_of[i]) = start_rates[i];
    NV_Ith_S(atol_vector, column_of[i]) = atol * atol_factors[i];
  }
  double from = start_time;
  steps = 0;
  for (int k = 0; restarts && k < breakpoints; k++) {
    if (!integrate(from, breakpoint[k], rtol, deadline)) return 0;
    from = breakpoint[k] + 1e-15 * fabs(end_time);
  }
  return integrate(from, end_time, rtol, deadline);
}

static void answer_batch(int passes, int count) {
  double rtol[MAX_TOLERANCES], atol[MAX_TOLERANCES];
  require(passes > 0 && count > 0 && count <= MAX_TOLERANCES, "take a batch of that size");
  for (int k = 0; k < count; k++) require(scanf("%lf %lf", &rtol[k], &atol[k]) == 2, "read the tolerances");

  int failures = 0;
  const double began = now();
  for (int pass = 0; pass < passes; pass++)
    for (int k = 0; k < count; k++) failures += !solve(rtol[k], atol[k]);
  const double seconds = now() - began;

  if (!is_ida && failures == 0) CVodeGetDky(solver, end_time, 1, rates);
  printf("%.9f %d %ld", seconds, failures, steps);
  for (int i = 0; i < 2 * size; i++) printf(" %.17g", NV_Ith_S((i < size ? state : rates), column_of[i % size]));
  printf("\n");
  fflush(stdout);
}

int main(int argc, char **argv) {
  if (argc == 2 && strcmp(argv[1], "--version") == 0) {
    char version[64];
    require(SUNDIALSGetVersion(version, sizeof version) == 0, "read the library's version");
    puts(version);
    return 0;
  }

  require(argc == 4, "read its arguments");
  is_ida = strcmp(argv[1], "ida") == 0, is_adams = strcmp(argv[1], "adams") == 0;
  is_band = strcmp(argv[2], "band") == 0, is_sparse = strcmp(argv[2], "klu") == 0;
  restarts = strcmp(argv[3], "restart") == 0;

  int passes, count;
  while (scanf("%lf %d %d", &patience, &passes, &count) == 3) answer_batch(passes, count);
  return 0;
}
