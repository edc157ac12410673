/* An ODE y' = f(y) from t = 0, with its unknowns in the order of models/testset/references.json. */
#ifndef PROBLEM_H
#define PROBLEM_H

typedef struct {
  const char *name;
  int size;
  const double *start;
  void (*rhs)(const double *restrict y, double *restrict f);
  /* J[column][row] is the derivative of f[row] by y[column]. CVODE has zeroed it. */
  void (*jacobian)(const double *restrict y, double *const *restrict J);
} Problem;

extern const Problem rober, hires, pollu;

#endif
