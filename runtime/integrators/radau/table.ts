/**
 * Radau IIA with three stages and order 5: Hairer and Wanner, Solving Ordinary Differential Equations II, IV.5 and IV.8.
 * The method's matrix is A = T Λ⁻¹ T⁻¹, with Λ = [[gamma, 0, 0], [0, alpha, -beta], [0, beta, alpha]].
 *
 * It is an enum because the bundler writes those out as literals; as variables they cost a fifth of a small solve.
 */
export enum R {
  /** (4 ∓ √6) / 10; c3 is 1. */
  c1 = 0.1550510257216822,
  c2 = 0.6449489742783178,

  /** Where in the step a cubic through the start and the stages is least accurate. */
  worstPlace = 0.86,

  /** 3 + ∛9 - ∛3, 3 + (∛3 - ∛9) / 2 and (∛3 + ∛9) √3 / 2. */
  gamma = 3.637834252744496,
  alpha = 2.6810828736277523,
  beta = 3.0504301992474105,

  /** T, scaled to a last row of 1, 1, 0. */
  t11 = 0.09443876248897524,
  t12 = -0.1412552950209542,
  t13 = -0.030029194105147424,
  t21 = 0.2502131229653333,
  t22 = 0.20412935229379994,
  t23 = 0.3829421127572619,

  /** T⁻¹. */
  i11 = 4.178718591551905,
  i12 = 0.32768282076106237,
  i13 = 0.5233764454994495,
  i21 = -4.178718591551905,
  i22 = -0.32768282076106237,
  i23 = 0.47662355450055044,
  i31 = -0.5028726349457868,
  i32 = 2.571926949855605,
  i33 = -0.5960392048282249,
}
