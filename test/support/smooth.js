// Smooth test functions with known minima, most from Moré, Garbow and Hillstrom's collection.

/** A sum of squares. `terms(x)` lists each residual, followed by pairs of an index and a derivative. */
function squares(terms) {
  return (x) => {
    const gradient = new Float64Array(x.length);
    let value = 0;
    for (const [r, ...pairs] of terms(x)) {
      value += r * r;
      for (let k = 0; k < pairs.length; k += 2) gradient[pairs[k]] += 2 * r * pairs[k + 1];
    }
    return { value, gradient };
  };
}

const list = (n, entry) => Array.from({ length: n }, (_, k) => entry(k));

export function rosenbrock(n) {
  const link = (x, k) => [
    [10 * (x[k + 1] - x[k] ** 2), k, -20 * x[k], k + 1, 10],
    [1 - x[k], k, -1],
  ];
  return {
    f: squares((x) => list(n / 2, (k) => link(x, 2 * k)).flat()),
    start: list(n, (k) => (k % 2 ? 1 : -1.2 - k / n)),
    x: list(n, () => 1),
  };
}

/** A string that is pulled at its end. The condition number is about n². */
export function chain(n) {
  const f = squares((x) => [
    [x[0] - 1, 0, 1],
    ...list(n - 1, (k) => [x[k + 1] - x[k] - 1, k, -1, k + 1, 1]),
  ]);
  return { f, start: list(n, () => 0), x: list(n, (k) => k + 1) };
}

export const PROBLEMS = {
  Rosenbrock: rosenbrock(2),
  'Rosenbrock in 40 variables': rosenbrock(40),
  chain: chain(50),
  Beale: {
    f: squares(([a, b]) =>
      [1.5, 2.25, 2.625].map((y, k) => [
        y - a * (1 - b ** (k + 1)),
        0,
        b ** (k + 1) - 1,
        1,
        a * (k + 1) * b ** k,
      ]),
    ),
    start: [1, 1],
    x: [3, 0.5],
  },
  Brown: {
    f: squares(([a, b]) => [
      [a - 1e6, 0, 1],
      [b - 2e-6, 1, 1],
      [a * b - 2, 0, b, 1, a],
    ]),
    start: [1, 1],
    x: [1e6, 2e-6],
  },
  Wood: {
    f: squares(([a, b, c, d]) => [
      [10 * (b - a * a), 0, -20 * a, 1, 10],
      [1 - a, 0, -1],
      [90 ** 0.5 * (d - c * c), 2, -2 * 90 ** 0.5 * c, 3, 90 ** 0.5],
      [1 - c, 2, -1],
      [10 ** 0.5 * (b + d - 2), 1, 10 ** 0.5, 3, 10 ** 0.5],
      [(b - d) / 10 ** 0.5, 1, 0.1 ** 0.5, 3, -(0.1 ** 0.5)],
    ]),
    start: [-3, -1, -3, -1],
    x: [1, 1, 1, 1],
  },
  'a well': {
    f: ([a, b]) => {
      const depth = Math.exp(-((a - 1) ** 2) - (b - 2) ** 2);
      return { value: 1 - depth, gradient: [2 * (a - 1) * depth, 2 * (b - 2) * depth] };
    },
    start: [0, 0],
    x: [1, 2],
  },
  'a far start': {
    f: ([a, b]) => ({
      value: Math.cosh(a - 1) + (b - a) ** 2,
      gradient: [Math.sinh(a - 1) - 2 * (b - a), 2 * (b - a)],
    }),
    start: [60, 1e6],
    x: [1, 1],
  },
  'a barrier': {
    f: (x) => ({
      value: x.reduce((sum, t, k) => sum + (k + 1) * t - Math.log(t), 0),
      gradient: x.map((t, k) => k + 1 - 1 / t),
    }),
    start: [30, 1, 1e-3],
    x: [1, 1 / 2, 1 / 3],
  },
};

/** constant + factor·f, in variables that are offset + unit·x. */
export function disguised({ f, start }, { constant = 0, factor = 1, unit = () => 1, offset = 0 }) {
  const reveal = (z) => z.map((value, k) => (value - offset) / unit(k));
  const g = (z) => {
    const { value, gradient } = f(reveal(z));
    return {
      value: constant + factor * value,
      gradient: gradient.map((slope, k) => (factor * slope) / unit(k)),
    };
  };
  return { f: g, start: start.map((value, k) => offset + value * unit(k)), reveal };
}

export const DISGUISES = {
  plain: {},
  'a constant': { constant: 1e6 },
  tiny: { factor: 1e-100 },
  huge: { factor: 1e100 },
  'mixed units': { unit: (k) => (k % 2 ? 1e9 : 1e-9) },
  'an offset': { offset: 1e6 },
};
