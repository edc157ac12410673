/* What bench/peer/problem-in-c.ts writes for each problem. */
#include <math.h>

typedef void Evaluation(double t, const double *y, const double *yp, const double *data, double *out);

extern const int size, entries, links, breakpoints;
extern const double start_time, end_time, breakpoint[], data[], start_values[], start_rates[], atol_factors[];

/* F(t, y, y') less its last rows, which say y'[linked[k]] = y[link_target[k]]. `mass` is absent if only those hold y'. */
extern Evaluation *const residual, *const jacobian, *const mass;
extern const int linked[], link_target[];
/* Present if F is y' - f. */
extern void (*const rhs)(double t, const double *y, const double *data, double *out);
/* If each equation gives one derivative: that unknown, and the reciprocal of its factor. */
extern const int row_unknown[];
extern const double row_factor[];

/* Where each entry of the Jacobians lies; two for each link follow. */
extern const int entry_row[], entry_column[];
/* The same in compressed columns, with the equations in the order of `row_unknown` if there is one. */
extern const int column_start[], column_rows[], entry_place[];
/* The place of each unknown and each equation in the narrowest band. */
extern const int band_column[], band_row[];
