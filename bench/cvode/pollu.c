/* models/testset/pollu.mol */
#include "problem.h"

enum {
  NO2, NO, O3P, O3, HO2, OH, HCHO, CO, ALD, MEO2, C2O3, CO2, PAN, CH3O, HNO3, O1D, SO2, SO4, NO3,
  N2O5, SIZE
};

static const double
  k1 = 0.35, k2 = 26.6, k3 = 1.23e4, k4 = 8.6e-4, k5 = 8.2e-4, k6 = 1.5e4, k7 = 1.3e-4, k8 = 2.4e4,
  k9 = 1.65e4, k10 = 9e3, k11 = 0.022, k12 = 1.2e4, k13 = 1.88, k14 = 1.63e4, k15 = 4.8e6,
  k16 = 3.5e-4, k17 = 0.0175, k18 = 1e8, k19 = 4.44e11, k20 = 1.24e3, k21 = 2.1, k22 = 5.78,
  k23 = 0.0474, k24 = 1.78e3, k25 = 3.12;
static const double start[SIZE] = {[NO] = 0.2, [O3] = 0.04, [HCHO] = 0.1, [CO] = 0.3, [ALD] = 0.01, [SO2] = 0.007};

static void rhs(const double *restrict y, double *restrict f) {
  const double r1 = k1 * y[NO2];
  const double r2 = k2 * y[NO] * y[O3];
  const double r3 = k3 * y[HO2] * y[NO];
  const double r4 = k4 * y[HCHO];
  const double r5 = k5 * y[HCHO];
  const double r6 = k6 * y[HCHO] * y[OH];
  const double r7 = k7 * y[ALD];
  const double r8 = k8 * y[ALD] * y[OH];
  const double r9 = k9 * y[C2O3] * y[NO];
  const double r10 = k10 * y[C2O3] * y[NO2];
  const double r11 = k11 * y[PAN];
  const double r12 = k12 * y[MEO2] * y[NO];
  const double r13 = k13 * y[CH3O];
  const double r14 = k14 * y[NO2] * y[OH];
  const double r15 = k15 * y[O3P];
  const double r16 = k16 * y[O3];
  const double r17 = k17 * y[O3];
  const double r18 = k18 * y[O1D];
  const double r19 = k19 * y[O1D];
  const double r20 = k20 * y[SO2] * y[OH];
  const double r21 = k21 * y[NO3];
  const double r22 = k22 * y[NO3];
  const double r23 = k23 * y[NO2] * y[O3];
  const double r24 = k24 * y[NO3] * y[NO2];
  const double r25 = k25 * y[N2O5];
  f[NO2] = r2 + r3 + r9 + r11 + r12 + r22 + r25 - r1 - r10 - r14 - r23 - r24;
  f[NO] = r1 + r21 - r2 - r3 - r9 - r12;
  f[O3P] = r1 + r17 + r19 + r22 - r15;
  f[O3] = r15 - r2 - r16 - r17 - r23;
  f[HO2] = 2 * r4 + r6 + r7 + r13 + r20 - r3;
  f[OH] = r3 + 2 * r18 - r6 - r8 - r14 - r20;
  f[HCHO] = r13 - r4 - r5 - r6;
  f[CO] = r4 + r5 + r6 + r7;
  f[ALD] = -r7 - r8;
  f[MEO2] = r7 + r9 - r12;
  f[C2O3] = r8 + r11 - r9 - r10;
  f[CO2] = r9;
  f[PAN] = r10 - r11;
  f[CH3O] = r12 - r13;
  f[HNO3] = r14;
  f[O1D] = r16 - r18 - r19;
  f[SO2] = -r20;
  f[SO4] = r20;
  f[NO3] = r23 + r25 - r21 - r22 - r24;
  f[N2O5] = r24 - r25;
}

static void jacobian(const double *restrict y, double *const *restrict J) {
  const double r2_NO = k2 * y[O3], r2_O3 = k2 * y[NO];
  const double r3_HO2 = k3 * y[NO], r3_NO = k3 * y[HO2];
  const double r6_HCHO = k6 * y[OH], r6_OH = k6 * y[HCHO];
  const double r8_ALD = k8 * y[OH], r8_OH = k8 * y[ALD];
  const double r9_C2O3 = k9 * y[NO], r9_NO = k9 * y[C2O3];
  const double r10_C2O3 = k10 * y[NO2], r10_NO2 = k10 * y[C2O3];
  const double r12_MEO2 = k12 * y[NO], r12_NO = k12 * y[MEO2];
  const double r14_NO2 = k14 * y[OH], r14_OH = k14 * y[NO2];
  const double r20_SO2 = k20 * y[OH], r20_OH = k20 * y[SO2];
  const double r23_NO2 = k23 * y[O3], r23_O3 = k23 * y[NO2];
  const double r24_NO3 = k24 * y[NO2], r24_NO2 = k24 * y[NO3];
  J[NO2][NO2] = -k1 - r10_NO2 - r14_NO2 - r23_NO2 - r24_NO2;
  J[NO2][NO] = k1;
  J[NO2][O3P] = k1;
  J[NO2][O3] = -r23_NO2;
  J[NO2][OH] = -r14_NO2;
  J[NO2][C2O3] = -r10_NO2;
  J[NO2][PAN] = r10_NO2;
  J[NO2][HNO3] = r14_NO2;
  J[NO2][NO3] = r23_NO2 - r24_NO2;
  J[NO2][N2O5] = r24_NO2;
  J[NO][NO2] = r2_NO + r3_NO + r9_NO + r12_NO;
  J[NO][NO] = -r2_NO - r3_NO - r9_NO - r12_NO;
  J[NO][O3] = -r2_NO;
  J[NO][HO2] = -r3_NO;
  J[NO][OH] = r3_NO;
  J[NO][MEO2] = r9_NO - r12_NO;
  J[NO][C2O3] = -r9_NO;
  J[NO][CO2] = r9_NO;
  J[NO][CH3O] = r12_NO;
  J[O3P][O3P] = -k15;
  J[O3P][O3] = k15;
  J[O3][NO2] = r2_O3 - r23_O3;
  J[O3][NO] = -r2_O3;
  J[O3][O3P] = k17;
  J[O3][O3] = -r2_O3 - k16 - k17 - r23_O3;
  J[O3][O1D] = k16;
  J[O3][NO3] = r23_O3;
  J[HO2][NO2] = r3_HO2;
  J[HO2][NO] = -r3_HO2;
  J[HO2][HO2] = -r3_HO2;
  J[HO2][OH] = r3_HO2;
  J[OH][NO2] = -r14_OH;
  J[OH][HO2] = r6_OH + r20_OH;
  J[OH][OH] = -r6_OH - r8_OH - r14_OH - r20_OH;
  J[OH][HCHO] = -r6_OH;
  J[OH][CO] = r6_OH;
  J[OH][ALD] = -r8_OH;
  J[OH][C2O3] = r8_OH;
  J[OH][HNO3] = r14_OH;
  J[OH][SO2] = -r20_OH;
  J[OH][SO4] = r20_OH;
  J[HCHO][HO2] = 2 * k4 + r6_HCHO;
  J[HCHO][OH] = -r6_HCHO;
  J[HCHO][HCHO] = -k4 - k5 - r6_HCHO;
  J[HCHO][CO] = k4 + k5 + r6_HCHO;
  J[ALD][HO2] = k7;
  J[ALD][OH] = -r8_ALD;
  J[ALD][CO] = k7;
  J[ALD][ALD] = -k7 - r8_ALD;
  J[ALD][MEO2] = k7;
  J[ALD][C2O3] = r8_ALD;
  J[MEO2][NO2] = r12_MEO2;
  J[MEO2][NO] = -r12_MEO2;
  J[MEO2][MEO2] = -r12_MEO2;
  J[MEO2][CH3O] = r12_MEO2;
  J[C2O3][NO2] = r9_C2O3 - r10_C2O3;
  J[C2O3][NO] = -r9_C2O3;
  J[C2O3][MEO2] = r9_C2O3;
  J[C2O3][C2O3] = -r9_C2O3 - r10_C2O3;
  J[C2O3][CO2] = r9_C2O3;
  J[C2O3][PAN] = r10_C2O3;
  J[PAN][NO2] = k11;
  J[PAN][C2O3] = k11;
  J[PAN][PAN] = -k11;
  J[CH3O][HO2] = k13;
  J[CH3O][HCHO] = k13;
  J[CH3O][CH3O] = -k13;
  J[O1D][O3P] = k19;
  J[O1D][OH] = 2 * k18;
  J[O1D][O1D] = -k18 - k19;
  J[SO2][HO2] = r20_SO2;
  J[SO2][OH] = -r20_SO2;
  J[SO2][SO2] = -r20_SO2;
  J[SO2][SO4] = r20_SO2;
  J[NO3][NO2] = k22 - r24_NO3;
  J[NO3][NO] = k21;
  J[NO3][O3P] = k22;
  J[NO3][NO3] = -k21 - k22 - r24_NO3;
  J[NO3][N2O5] = r24_NO3;
  J[N2O5][NO2] = k25;
  J[N2O5][NO3] = k25;
  J[N2O5][N2O5] = -k25;
}

const Problem pollu = {"pollu", SIZE, start, rhs, jacobian};
