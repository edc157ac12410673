/** Radau IIA with three stages and order 5: Hairer and Wanner, Solving Ordinary Differential Equations II, IV.5 and IV.8. */

const root6 = Math.sqrt(6);

export const c = [(4 - root6) / 10, (4 + root6) / 10, 1] as const;

/** The method's weights are the last row. */
export const A = [
  [(88 - 7 * root6) / 360, (296 - 169 * root6) / 1800, (-2 + 3 * root6) / 225],
  [(296 + 169 * root6) / 1800, (88 + 7 * root6) / 360, (-2 - 3 * root6) / 225],
  [(16 - root6) / 36, (16 + root6) / 36, 1 / 9],
] as const;

/** The eigenvalues of A⁻¹ are gamma and alpha ± i beta. */
export const gamma = 3 + Math.cbrt(9) - Math.cbrt(3);
export const alpha = 3 + (Math.cbrt(3) - Math.cbrt(9)) / 2;
export const beta = (Math.sqrt(3) / 2) * (Math.cbrt(3) + Math.cbrt(9));

/** T⁻¹ A⁻¹ T = [[gamma, 0, 0], [0, alpha, -beta], [0, beta, alpha]], with T scaled to a last row of 1, 1, 0. */
export const T = [
  [0.09443876248897524, -0.1412552950209542, -0.030029194105147424],
  [0.2502131229653333, 0.20412935229379994, 0.3829421127572619],
  [1, 1, 0],
] as const;

export const inverseT = [
  [4.178718591551905, 0.32768282076106237, 0.5233764454994495],
  [-4.178718591551905, -0.32768282076106237, 0.47662355450055044],
  [-0.5028726349457868, 2.571926949855605, -0.5960392048282249],
] as const;
