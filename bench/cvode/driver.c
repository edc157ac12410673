/*
 * Solves one problem with CVODE (SUNDIALS 6 or later): BDF, Newton, dense LU and the analytic Jacobian.
 *
 *   driver --version
 *   driver <problem> <end time>
 *
 * Each line of input asks for a batch:  passes count rtol atol rtol atol ...
 * which solves at each of the `count` tolerances in turn, `passes` times over.
 * Each line of output answers one:      seconds failures steps y[0] y[1] ...
 * where the steps and the state are those of the batch's last solve.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sundials/sundials_version.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "problem.h"

enum { MAX_STEPS = 100000, MAX_TOLERANCES = 256 };

static const Problem *problem;
static double end_time;
static void *cvode;
static N_Vector state;

static void require(int holds, const char *what) {
  if (holds) return;
  fprintf(stderr, "The CVODE driver could not %s.\n", what);
  exit(1);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static int rhs(sunrealtype t, N_Vector y, N_Vector f, void *data) {
  problem->rhs(NV_DATA_S(y), NV_DATA_S(f));
  return 0;
}

static int jacobian(sunrealtype t, N_Vector y, N_Vector f, SUNMatrix J, void *data, N_Vector work1, N_Vector work2,
                    N_Vector work3) {
  problem->jacobian(NV_DATA_S(y), SM_COLS_D(J));
  return 0;
}

static void reset_state(void) { memcpy(NV_DATA_S(state), problem->start, problem->size * sizeof(double)); }

/* Only the first solve allocates. The memory then lives as long as the process. */
static void set_up(void) {
  SUNContext context;
  require(SUNContext_Create(0, &context) == 0, "create a context");
  state = N_VNew_Serial(problem->size, context);
  SUNMatrix matrix = SUNDenseMatrix(problem->size, problem->size, context);
  cvode = CVodeCreate(CV_BDF, context);
  require(state && matrix && cvode, "allocate its memory");
  reset_state();
  require(CVodeInit(cvode, rhs, 0, state) == CV_SUCCESS &&
              CVodeSetLinearSolver(cvode, SUNLinSol_Dense(state, matrix, context), matrix) == CV_SUCCESS &&
              CVodeSetJacFn(cvode, jacobian) == CV_SUCCESS && CVodeSetMaxNumSteps(cvode, MAX_STEPS) == CV_SUCCESS &&
              CVodeSetMaxHnilWarns(cvode, -1) == CV_SUCCESS, /* Printing warnings would be timed. */
          "set up the solver");
}

static void restart(void) {
  reset_state();
  require(CVodeReInit(cvode, 0, state) == CV_SUCCESS, "restart the solver");
}

/* Returns whether the end was reached. */
static int solve(double rtol, double atol) {
  if (cvode) restart();
  else set_up();
  require(CVodeSStolerances(cvode, rtol, atol) == CV_SUCCESS, "set the tolerances");
  sunrealtype reached;
  return CVode(cvode, end_time, state, &reached, CV_NORMAL) == CV_SUCCESS;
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

  long steps;
  CVodeGetNumSteps(cvode, &steps);
  printf("%.9f %d %ld", seconds, failures, steps);
  for (int i = 0; i < problem->size; i++) printf(" %.17g", NV_Ith_S(state, i));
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

  require(argc == 3, "read its arguments, which are a problem and an end time");
  const Problem *const problems[] = {&rober, &hires, &pollu};
  for (size_t k = 0; k < sizeof problems / sizeof *problems; k++)
    if (strcmp(argv[1], problems[k]->name) == 0) problem = problems[k];
  require(problem != NULL, "find that problem");
  end_time = atof(argv[2]);

  int passes, count;
  while (scanf("%d %d", &passes, &count) == 2) answer_batch(passes, count);
  return 0;
}
