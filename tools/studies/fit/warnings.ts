import { listed, rounded } from "../../../common/words.js";
import { quoted } from "../../../runtime/core/failure.js";
import type { Study } from "./objective.js";
import { dot, norm } from "./spectrum.js";
import type { FitResult, FitWarning } from "./types.js";
import type { Uncertainty } from "./uncertainty.js";

/** A test on the residuals warns at this many standard deviations, which chance almost never reaches. */
const SURE = 4;
/** Residuals within this many `rtol` of the data are the solver's own error, and not noise. */
const EXACT = 1e3;

/** What a reader should know before trusting the estimates. */
export function aboutParameters(
  params: FitResult["params"],
  { idle, inseparable, correlated }: Uncertainty,
): FitWarning[] {
  const all = Object.keys(params);
  const warnings: FitWarning[] = [];
  const warn = (code: FitWarning["code"], group: readonly number[], say: (names: string) => string): void => {
    const names = group.map((k) => all[k]);
    if (names.length > 0) warnings.push({ code, names, message: say(listed(quoted(names))) });
  };
  const share = (k: number): number => params[all[k]].standardError / Math.abs(params[all[k]].value);
  warn(
    "no-effect",
    idle,
    (names) =>
      `The data cannot determine ${names}: no measured value depends on ${idle.length > 1 ? "them" : "it"} here. Measure something that does, or start from another value.`,
  );
  for (const group of inseparable)
    warn(
      "inseparable",
      group,
      (names) =>
        `The data cannot tell ${names} apart: they are not identifiable, since only a combination of them matters. Fit fewer of them, or measure something more.`,
    );
  const loose = correlated.filter(
    (group) => group.length > 1 && group.some((k) => share(k) > 0.1 && share(k) < Infinity),
  );
  for (const group of loose)
    warn(
      "correlated",
      group,
      (names) =>
        `The data can hardly tell ${names} apart: they are so strongly correlated that a change in one is made up for by the rest. Fit fewer of them, or measure something more.`,
    );
  for (const [k, name] of all.entries()) {
    const { atBound, value, standardError } = params[name];
    if (atBound)
      warn(
        "at-bound",
        [k],
        (names) => `${names} is at its ${atBound} bound, ${value}. The standard errors take no account of that.`,
      );
    else if (share(k) > 1 && standardError < Infinity && !loose.flat().includes(k))
      warn("uncertain", [k], (names) => `The standard error of ${names} is larger than its value.`);
  }
  return warnings;
}

/** Signs that the residuals are not the independent noise of one size that the standard errors assume. */
export function aboutResiduals(
  { series, times, options }: Study,
  result: Omit<FitResult, "warnings">,
  noise: number,
): FitWarning[] {
  const warnings: FitWarning[] = [];
  const order = [...times.keys()].sort((a, b) => times[a] - times[b]);
  const noisy = series.flatMap(({ name, factors, values }) => {
    const weighted = (numbers: readonly number[]): number[] =>
      order.flatMap((row) => (factors[row] > 0 ? factors[row] * numbers[row] : []));
    const residuals = weighted(result.residuals[name]);
    return norm(residuals) > Math.max(noise, EXACT * options.rtol * norm(weighted(values)))
      ? [{ name, residuals }]
      : [];
  });

  // The correlation of noise with its own next value is about 1/√n.
  const wavy = noisy.filter(({ residuals }) => {
    const correlation = dot(residuals.slice(1), residuals) / dot(residuals, residuals);
    return correlation > Math.max(0.5, (SURE - 1) / Math.sqrt(residuals.length));
  });
  if (wavy.length > 0) {
    const names = wavy.map(({ name }) => name);
    const message = `The residuals of ${listed(quoted(names))} run in waves, as noise does not. The model may not suit the data, or this may be a local minimum; the standard errors are then too small.`;
    warnings.push({ code: "misfit", names, message });
  }

  const { sumOfSquares, degreesOfFreedom: free } = result;
  const sizes = noisy
    .filter(({ residuals }) => residuals.length >= 10)
    .map(({ name, residuals }) => ({ name, size: norm(residuals) / Math.sqrt(residuals.length) }))
    .sort((a, b) => a.size - b.size);
  const [least, most] = [sizes[0], sizes[sizes.length - 1]];
  if (series.some(({ hasSigma }) => hasSigma)) {
    // The cube root of χ²/ν is nearly normal (Wilson and Hilferty, 1931).
    if (Math.cbrt(sumOfSquares / free) > 1 + SURE * Math.sqrt(2 / (9 * free))) {
      const message = `The residuals are ${rounded(Math.sqrt(sumOfSquares / free), 2)} times as large as the sigmas allow, so the standard errors are too small. Check the sigmas and the model.`;
      warnings.push({ code: "scatter", names: series.map(({ name }) => name), message });
    }
  } else if (most && most.size > SURE * least.size) {
    const message = `The residuals of \`${most.name}\` are ${rounded(most.size / least.size, 2)} times as large as those of \`${least.name}\`, but the standard errors take them to be alike. Give each column a sigma or a weight.`;
    warnings.push({ code: "scatter", names: [most.name, least.name], message });
  }
  if (free === 0 && !series.some(({ hasSigma }) => hasSigma)) {
    const message = "There are no more measurements than parameters, so the standard errors need a sigma.";
    warnings.push({ code: "scatter", names: [], message });
  }
  return warnings;
}
