/**
 * Models on an N by N grid in the unit square, with u = 0 around it. `mode(m, n)` is an eigenvector of `lap`, the
 * five-point Laplacian, so their solutions are known exactly.
 */
export function sheet(N: number, fields: string[], equations: string, rest: string) {
  const laplacians = fields.map(
    (u) => `
      let ${u}0[i in 0..N+1, j in 0..N+1] = if i < 1 or j < 1 or i > N or j > N then 0 else ${u}[i, j]
      let lap_${u}[i in 1..N, j in 1..N] =
        (${u}0[i-1, j] + ${u}0[i+1, j] + ${u}0[i, j-1] + ${u}0[i, j+1] - 4 * ${u}[i, j]) * (N + 1)^2`,
  );
  return `
    const N = ${N}
    fn mode(m, n, i, j) = sin(m * pi * i / (N + 1)) * sin(n * pi * j / (N + 1))
    let start[i in 1..N, j in 1..N] = mode(1, 1, i, j) + mode(3, 2, i, j) + mode(9, 14, i, j)
    ${laplacians.join("")}
    for i in 1..N, j in 1..N { ${equations} }
    ${rest}`;
}

export const heat = (N: number, until: number) =>
  sheet(N, ["u"], "u[i, j]' = lap_u[i, j]", `var u[i in 1..N, j in 1..N] = start[i, j]\n time 0 .. ${until}`);

/** u′ = Δu - 30 p and -Δp = u, so a mode of eigenvalue -λ decays at λ + 30 / λ. */
export const elliptic = (N: number, until: number) =>
  sheet(
    N,
    ["u", "p"],
    "u[i, j]' = lap_u[i, j] - 30 * p[i, j]; lap_p[i, j] = -u[i, j]",
    `var p[1..N, 1..N], u[i in 1..N, j in 1..N] = start[i, j]\n time 0 .. ${until}`,
  );

/** Two species that diffuse alike, and turn into each other at the rate `k`. Once that is fast, each is half of `heat`. */
export const exchange = (N: number, k: string, until: number) =>
  sheet(
    N,
    ["u", "v"],
    `u[i, j]' = lap_u[i, j] - ${k} * (u[i, j] - v[i, j]); v[i, j]' = lap_v[i, j] + ${k} * (u[i, j] - v[i, j])`,
    `var u[i in 1..N, j in 1..N] = start[i, j], v[1..N, 1..N] = 0\n time 0 .. ${until}`,
  );

/** The largest error of a field in which each mode of `start`, of eigenvalue -λ, has the amplitude given. */
export function errorOf(field: unknown, amplitude: (lambda: number) => number) {
  const rows = field as number[][];
  const angle = Math.PI / (rows.length + 1);
  const part = (m: number) => (2 * (rows.length + 1) * Math.sin((m * angle) / 2)) ** 2;
  const mode = (m: number, n: number, i: number, j: number) =>
    amplitude(part(m) + part(n)) * Math.sin(m * angle * (i + 1)) * Math.sin(n * angle * (j + 1));
  const errors = rows.flatMap((row, i) =>
    row.map((value, j) => Math.abs(value - mode(1, 1, i, j) - mode(3, 2, i, j) - mode(9, 14, i, j))),
  );
  return errors.reduce((a, b) => Math.max(a, b));
}
