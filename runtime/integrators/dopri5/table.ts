// The pair 5(4) of Dormand and Prince (1980), with Shampine's continuous extension (1986), as in Hairer, Nørsett and
// Wanner, Solving Ordinary Differential Equations I, II.5 and II.6. Entries that are not listed are zero.
import type { double } from "../../core/portable.js";

/** c2 is a21; c6 and c7 are 1. */
export const c3: double = 0.3; // 3/10
export const c4: double = 0.8; // 4/5
export const c5: double = 0.8888888888888888; // 8/9

export const a21: double = 0.2; // 1/5
export const a31: double = 0.075; // 3/40
export const a32: double = 0.225; // 9/40
export const a41: double = 0.9777777777777777; // 44/45
export const a42: double = -3.7333333333333334; // -56/15
export const a43: double = 3.5555555555555554; // 32/9
export const a51: double = 2.9525986892242035; // 19372/6561
export const a52: double = -11.595793324188385; // -25360/2187
export const a53: double = 9.822892851699436; // 64448/6561
export const a54: double = -0.2908093278463649; // -212/729
export const a61: double = 2.8462752525252526; // 9017/3168
export const a62: double = -10.757575757575758; // -355/33
export const a63: double = 8.906422717743473; // 46732/5247
export const a64: double = 0.2784090909090909; // 49/176
export const a65: double = -0.2735313036020583; // -5103/18656

/** The weights of order 5, which are also the seventh row of A. */
export const b1: double = 0.09114583333333333; // 35/384
export const b3: double = 0.44923629829290207; // 500/1113
export const b4: double = 0.6510416666666666; // 125/192
export const b5: double = -0.322376179245283; // -2187/6784
export const b6: double = 0.13095238095238096; // 11/84

/** Those less the weights of order 4. */
export const e1: double = 0.0012326388888888888; // 71/57600
export const e3: double = -0.0042527702905061394; // -71/16695
export const e4: double = 0.03697916666666667; // 71/1920
export const e5: double = -0.05086379716981132; // -17253/339200
export const e6: double = 0.0419047619047619; // 22/525
export const e7: double = -0.025; // -1/40

/** The weights of θ²(1 - θ)², which the extension adds to Hermite's cubic. */
export const d1: double = -1.1270175653862835; // -12715105075/11282082432
export const d3: double = 2.675424484351598; // 87487479700/32700410799
export const d4: double = -5.685526961588504; // -10690763975/1880347072
export const d5: double = 3.5219323679207912; // 701980252875/199316789632
export const d6: double = -1.7672812570757455; // -1453857185/822651844
export const d7: double = 2.382468931778144; // 69997945/29380423
