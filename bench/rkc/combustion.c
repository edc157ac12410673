/* RKC on the combustion problem of Sommeijer, Shampine and Verwer (1997), written from the paper's formulas.
   Usage: combustion <tolerance> <file for the final values>. Prints its counts and its time as JSON. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { N = 40, CELLS = N * N * N, SIZE = 2 * CELLS };
static const double LEWIS = 0.9, ALPHA = 1, DELTA = 20, R = 5, END = 0.3;

static long evaluations;
static double face[N];

/* Six neighbours less six times the centre, along one row. The low sides mirror, and the high sides hold 1. */
static void stencil(const double *restrict row, int i, int j, double *restrict out) {
  const double *below = i > 0 ? row - N * N : row, *above = i < N - 1 ? row + N * N : face;
  const double *front = j > 0 ? row - N : row, *back = j < N - 1 ? row + N : face;
  out[0] = below[0] + above[0] + front[0] + back[0] + row[1] - 5 * row[0];
  for (int k = 1; k < N - 1; k++)
    out[k] = below[k] + above[k] + front[k] + back[k] + row[k - 1] + row[k + 1] - 6 * row[k];
  out[N - 1] = below[N - 1] + above[N - 1] + front[N - 1] + back[N - 1] + row[N - 2] + 1 - 6 * row[N - 1];
}

static void slope(const double *restrict y, double *restrict f) {
  const double per_h2 = (N + 0.5) * (N + 0.5), damkoehler = R * exp(DELTA) / (ALPHA * DELTA), per_lewis = 1 / LEWIS;
  evaluations++;
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) {
      const double *c = y + (i * N + j) * N, *T = c + CELLS;
      double *dc = f + (i * N + j) * N, *dT = dc + CELLS;
      double of_c[N], of_T[N], rate[N];
      stencil(c, i, j, of_c);
      stencil(T, i, j, of_T);
      for (int k = 0; k < N; k++) rate[k] = exp(-DELTA / T[k]);
      for (int k = 0; k < N; k++) {
        double reaction = damkoehler * c[k] * rate[k];
        dc[k] = per_h2 * of_c[k] - reaction;
        dT[k] = (per_h2 * of_T[k] + ALPHA * reaction) * per_lewis;
      }
    }
}

static double length(const double *x) {
  double sum = 0;
  for (int i = 0; i < SIZE; i++) sum += x[i] * x[i];
  return sqrt(sum);
}

/* The nonlinear power method, with a margin of 20%. `direction` carries over from one call to the next. */
static double spectral_radius(const double *y, const double *f, double *direction, double *point, double *moved) {
  double reach = sqrt(DBL_EPSILON) * length(y), size = length(direction), radius = 0;
  for (int k = 0; k < 50; k++) {
    double weight = reach / size, last = radius;
    for (int i = 0; i < SIZE; i++) point[i] = y[i] + weight * direction[i];
    slope(point, moved);
    for (int i = 0; i < SIZE; i++) direction[i] = moved[i] - f[i];
    size = length(direction);
    radius = size / reach;
    if (fabs(radius - last) <= 0.01 * radius) break;
  }
  return 1.2 * radius;
}

/* Tⱼ(w) with its first two derivatives. */
typedef struct { double value, first, second; } Chebyshev;

static Chebyshev raised(Chebyshev last, Chebyshev before, double w) {
  return (Chebyshev){2 * w * last.value - before.value, 2 * w * last.first - before.first + 2 * last.value,
                     2 * w * last.second - before.second + 4 * last.first};
}

static void combine(double *out, const double *restrict y, const double *restrict newer, const double *older,
                    const double *restrict f, const double *restrict f0, double mu, double nu, double a, double b) {
#pragma GCC ivdep
  for (int i = 0; i < SIZE; i++) out[i] = (1 - mu - nu) * y[i] + mu * newer[i] + nu * older[i] + a * f[i] + b * f0[i];
}

/* One step of s stages from y to y1. Stages take turns in y1 and spare. */
static void step(int s, double h, const double *y, const double *f0, double *y1, double *f, double *spare) {
  const double w0 = 1 + 2.0 / 13 / ((double)s * s);
  Chebyshev before = {1, 0, 0}, last = {w0, 1, 0}, next;
  for (int j = 2; j <= s; j++) next = raised(last, before, w0), before = last, last = next;
  const double w1 = last.first / last.second;
  double b1 = 1 / (4 * w0 * w0), b2 = b1, *newer = s % 2 ? y1 : spare, *out = s % 2 ? spare : y1;
  before = (Chebyshev){1, 0, 0}, last = (Chebyshev){w0, 1, 0};
  for (int i = 0; i < SIZE; i++) newer[i] = y[i] + h * b1 * w1 * f0[i];
  for (int j = 2; j <= s; j++) {
    next = raised(last, before, w0);
    double b = next.second / (next.first * next.first), a = 2 * h * b * w1 / b1, *latest = out;
    slope(newer, f);
    combine(out, y, newer, j == 2 ? y : out, f, f0, 2 * b * w0 / b1, -b / b2, a, -(1 - b1 * last.value) * a);
    out = newer, newer = latest, before = last, last = next, b2 = b1, b1 = b;
  }
  slope(y1, f);
}

/* As in modelc: the larger of the two fields' root mean squares, with the weights of both ends. */
static double error_of(double h, double tol, const double *y, const double *y1, const double *f0, const double *f1) {
  double largest = 0;
  for (int start = 0; start < SIZE; start += CELLS) {
    double sum = 0;
    for (int i = start; i < start + CELLS; i++) {
      double size = fabs(y[i]) > fabs(y1[i]) ? fabs(y[i]) : fabs(y1[i]);
      double term = (0.8 * (y[i] - y1[i]) + 0.4 * h * (f0[i] + f1[i])) / (tol + tol * size);
      sum += term * term;
    }
    largest = fmax(largest, sqrt(sum / CELLS));
  }
  return largest;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **words) {
  if (count != 3) return 2;
  const double tol = atof(words[1]), began = now();
  double *y = malloc(6 * SIZE * sizeof *y), *y1 = y + SIZE, *f0 = y1 + SIZE, *f1 = f0 + SIZE, *spare = f1 + SIZE;
  double *direction = spare + SIZE, *swap;
  for (int k = 0; k < N; k++) face[k] = 1;
  for (int i = 0; i < SIZE; i++) y[i] = 1;
  slope(y, f0);
  for (int i = 0; i < SIZE; i++) direction[i] = f0[i];
  double radius = spectral_radius(y, f0, direction, y1, f1), h = 1 / radius, t = 0, last_h = 0, last_root = 0;
  for (int i = 0; i < SIZE; i++) y1[i] = y[i] + h * f0[i];
  slope(y1, f1);
  for (int i = 0; i < SIZE; i++) spare[i] = h * (f1[i] - f0[i]) / (2 * tol);
  h *= 0.1 / sqrt(length(spare) / sqrt(SIZE));
  long steps = 0, rejected = 0, age = 0;
  while (t < END) {
    if (age >= 25) radius = spectral_radius(y, f0, direction, y1, f1), age = 0;
    int is_last = 1.01 * h >= END - t;
    if (is_last) h = END - t;
    step((int)fmax(2, ceil(sqrt(1 + h * radius / 0.653))), h, y, f0, y1, f1, spare);
    double root = cbrt(fmax(error_of(h, tol, y, y1, f0, f1), 1e-10)), ratio = 0.8 / root;
    if (root <= 1) {
      if (last_root > 0) ratio *= last_root / root * h / last_h;
      t = is_last ? END : t + h, last_h = h, last_root = root, steps++, age++;
      swap = y, y = y1, y1 = swap, swap = f0, f0 = f1, f1 = swap;
    } else rejected++, age = age > 0 ? 25 : 0;
    h *= fmin(10, fmax(0.1, ratio));
  }
  const double seconds = now() - began;
  FILE *file = fopen(words[2], "wb");
  if (!file || fwrite(y, sizeof *y, SIZE, file) != SIZE || fclose(file)) return 1;
  printf("{\"steps\": %ld, \"rejected\": %ld, \"residuals\": %ld, \"seconds\": %.6f}\n", steps, rejected, evaluations, seconds);
  return 0;
}
