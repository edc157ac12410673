/* models/testset/rober.mol */
#include "problem.h"

enum { A, B, C, SIZE };

static const double k1 = 0.04, k2 = 3e7, k3 = 1e4;
static const double start[SIZE] = {[A] = 1};

static void rhs(const double *restrict y, double *restrict f) {
  const double r1 = k1 * y[A], r2 = k2 * y[B] * y[B], r3 = k3 * y[B] * y[C];
  f[A] = r3 - r1;
  f[B] = r1 - r2 - r3;
  f[C] = r2;
}

static void jacobian(const double *restrict y, double *const *restrict J) {
  const double r2_B = 2 * k2 * y[B], r3_B = k3 * y[C], r3_C = k3 * y[B];
  J[A][A] = -k1;
  J[A][B] = k1;
  J[B][A] = r3_B;
  J[B][B] = -r2_B - r3_B;
  J[B][C] = r2_B;
  J[C][A] = r3_C;
  J[C][B] = -r3_C;
}

const Problem rober = {"rober", SIZE, start, rhs, jacobian};
