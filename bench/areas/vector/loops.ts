// What a JavaScript programmer would write without a library.
type Array64 = Float64Array;

export function add(x: Array64, y: Array64, out: Array64): Array64 {
  for (let i = 0, n = x.length; i < n; i++) out[i] = x[i] + y[i];
  return out;
}

export function dot(x: Array64, y: Array64): number {
  let total = 0;
  for (let i = 0, n = x.length; i < n; i++) total += x[i] * y[i];
  return total;
}

export function sum(x: Array64): number {
  let total = 0;
  for (let i = 0, n = x.length; i < n; i++) total += x[i];
  return total;
}

function exp(x: Array64, out: Array64): Array64 {
  for (let i = 0, n = x.length; i < n; i++) out[i] = Math.exp(x[i]);
  return out;
}

function log(x: Array64, out: Array64): Array64 {
  for (let i = 0, n = x.length; i < n; i++) out[i] = Math.log(x[i]);
  return out;
}

function sin(x: Array64, out: Array64): Array64 {
  for (let i = 0, n = x.length; i < n; i++) out[i] = Math.sin(x[i]);
  return out;
}

export const transcendentals = { exp, log, sin };

export function fused(
  values: Record<'a' | 'b', number> & Record<'x' | 'y' | 'z', Array64>,
  out: Array64,
): Array64 {
  const { a, b, x, y, z } = values;
  for (let i = 0, n = x.length; i < n; i++) out[i] = a * x[i] + b * y[i] - z[i] * z[i];
  return out;
}

export function equalBins(x: Array64, bins: number, low: number, high: number): Array64 {
  const counts = new Float64Array(bins);
  const scale = bins / (high - low);
  for (let i = 0, n = x.length; i < n; i++) {
    if (x[i] >= low && x[i] <= high) counts[Math.min(Math.floor((x[i] - low) * scale), bins - 1)]++;
  }
  return counts;
}

export function unevenBins(x: Array64, edges: Array64): Array64 {
  const counts = new Float64Array(edges.length - 1);
  for (let i = 0, n = x.length; i < n; i++) {
    let low = 0;
    let high = counts.length;
    if (!(x[i] >= edges[low] && x[i] <= edges[high])) continue;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (x[i] >= edges[middle]) low = middle;
      else high = middle;
    }
    counts[low]++;
  }
  return counts;
}

export function sort(x: Array64, out: Array64): Array64 {
  out.set(x);
  return out.sort();
}

export function matmul(n: number, a: Array64, b: Array64, out: Array64): Array64 {
  out.fill(0);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) {
      const factor = a[i * n + k];
      for (let j = 0; j < n; j++) out[i * n + j] += factor * b[k * n + j];
    }
  }
  return out;
}
