/** The Chebyshev extrema on -1 .. 1, ascending. The sine makes them exactly symmetric. */
export function nodes(degree: number): number[] {
  return Array.from({ length: degree + 1 }, (_, k) => Math.sin((Math.PI * (2 * k - degree)) / (2 * degree)));
}

/** Row by row, the matrix that takes values at the nodes to derivatives there (Berrut and Trefethen, 2004, 9.4). */
export function differentiation(degree: number): number[] {
  const angle = (k: number): number => (Math.PI * k) / (2 * degree);
  const weight = (k: number): number => (k % 2 === 0 ? 1 : -1) / (k === 0 || k === degree ? 2 : 1);
  return nodes(degree).flatMap((_, k, all) => {
    const row = all.map((__, m) =>
      m === k ? 0 : weight(m) / weight(k) / (2 * Math.sin(angle(k + m)) * Math.sin(angle(k - m))),
    );
    // The diagonal that makes a constant's derivative exactly zero.
    return row.with(k, -row.reduce((sum, entry) => sum + entry, 0));
  });
}

/** The weights of Clenshaw and Curtis' rule (1960). */
export function quadrature(degree: number): number[] {
  return nodes(degree).map((_, k) => {
    let sum = 1;
    for (let j = 1; 2 * j <= degree; j++)
      sum -= ((2 * j === degree ? 1 : 2) / (4 * j * j - 1)) * Math.cos((2 * j * k * Math.PI) / degree);
    return (sum * (k === 0 || k === degree ? 1 : 2)) / degree;
  });
}
