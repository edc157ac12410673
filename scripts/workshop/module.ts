import type { Wat } from "../../compiler/codegen/wasm/text.js";
import { radauTableau } from "../../runtime/integrators/radau/tableau.js";
import { Address, Length, PAGES } from "../../runtime/linear/workshop/floor-plan.js";
import { factor, solve, solveReal } from "./lu.js";
import { estimate, StagePasses } from "./radau.js";
import { Constants } from "./routine.js";

/** The WebAssembly that runtime/kernels/workshop.ts runs. */
export function workshopModule(): Wat {
  const constants = new Constants();
  const parts = [3, 5, 7].map(radauTableau).flatMap((tableau, k) => {
    const { stages, worstPlace, eigenvalues, c } = tableau;
    const passes = new StagePasses(tableau, constants);
    return [
      data(Address.facts + k * Length.facts, [worstPlace, ...c, ...eigenvalues]),
      factor(eigenvalues, constants),
      solve(stages),
      passes.predict(),
      passes.transform(),
      passes.correct(),
      passes.improve(),
      passes.interpolate(),
    ];
  });
  parts.push(factor([1], constants), solveReal(), estimate(), data(Address.constants, constants.values));
  if (Address.constants + 8 * constants.values.length > Address.vectors) throw new Error("The constants do not fit.");
  return `(module (memory (export "memory") ${PAGES} ${PAGES})\n${parts.join("\n")})`;
}

function data(address: number, numbers: readonly number[]): Wat {
  const hex = Buffer.from(Float64Array.from(numbers).buffer).toString("hex");
  return `(data (i32.const ${address}) "${hex.replace(/../g, "\\$&")}")`;
}
