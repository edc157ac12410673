/* models/testset/hires.mol */
#include "problem.h"

enum { Pr, Pfr, PrX, PfrX, PrXp, PfrXp, PfrXpE, E, SIZE };

static const double k1 = 1.71, k2 = 0.43, k3 = 8.32, k4 = 0.69, k5 = 0.035, k6 = 8.32;
static const double kplus = 280, kminus = 0.69, kstar = 0.69, oks = 0.0007;
static const double start[SIZE] = {[Pr] = 1, [E] = 0.0057};

static void rhs(const double *restrict y, double *restrict f) {
  const double binding = kplus * y[PfrXp] * y[E], release = (k2 + kminus + kstar) * y[PfrXpE];
  f[Pr] = -k1 * y[Pr] + k2 * y[Pfr] + k6 * y[PrX] + oks;
  f[Pfr] = k1 * y[Pr] - (k2 + k3) * y[Pfr];
  f[PrX] = -(k1 + k6) * y[PrX] + k2 * y[PfrX] + k5 * y[PrXp];
  f[PfrX] = k3 * y[Pfr] + k1 * y[PrX] - (k2 + k4) * y[PfrX];
  f[PrXp] = -(k1 + k5) * y[PrXp] + k2 * (y[PfrXp] + y[PfrXpE]);
  f[PfrXp] = k4 * y[PfrX] + k1 * y[PrXp] - k2 * y[PfrXp] + kminus * y[PfrXpE] - binding;
  f[PfrXpE] = binding - release;
  f[E] = release - binding;
}

static void jacobian(const double *restrict y, double *const *restrict J) {
  const double binding_PfrXp = kplus * y[E], binding_E = kplus * y[PfrXp], release_PfrXpE = k2 + kminus + kstar;
  J[Pr][Pr] = -k1;
  J[Pr][Pfr] = k1;
  J[Pfr][Pr] = k2;
  J[Pfr][Pfr] = -(k2 + k3);
  J[Pfr][PfrX] = k3;
  J[PrX][Pr] = k6;
  J[PrX][PrX] = -(k1 + k6);
  J[PrX][PfrX] = k1;
  J[PfrX][PrX] = k2;
  J[PfrX][PfrX] = -(k2 + k4);
  J[PfrX][PfrXp] = k4;
  J[PrXp][PrX] = k5;
  J[PrXp][PrXp] = -(k1 + k5);
  J[PrXp][PfrXp] = k1;
  J[PfrXp][PrXp] = k2;
  J[PfrXp][PfrXp] = -k2 - binding_PfrXp;
  J[PfrXp][PfrXpE] = binding_PfrXp;
  J[PfrXp][E] = -binding_PfrXp;
  J[PfrXpE][PrXp] = k2;
  J[PfrXpE][PfrXp] = kminus;
  J[PfrXpE][PfrXpE] = -release_PfrXpE;
  J[PfrXpE][E] = release_PfrXpE;
  J[E][PfrXp] = -binding_E;
  J[E][PfrXpE] = binding_E;
  J[E][E] = -binding_E;
}

const Problem hires = {"hires", SIZE, start, rhs, jacobian};
