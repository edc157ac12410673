// The parameters of generated functions, as the contract has them.
import { variable, vector } from "../ir/code/build.js";

export const [TIME, UNTIL] = [variable("t"), variable("until")];
export const [STATE, RATES, DATA, OUT] = ["state", "rates", "data", "out"].map(vector);

export const EVALUATION = [TIME, STATE, RATES, DATA, OUT];
