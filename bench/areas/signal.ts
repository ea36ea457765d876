import { complex, Matrix, signal } from 'corvec';
import { uniform } from '../harness/data.js';
import { importPeer } from '../harness/peers.js';
import type { Peer, Suite } from '../harness/suite.js';

export const title = 'Signals';
export const notes = `
Plans are made beforehand on every side. SciPy's FFT has two workers and returns a new array, and so does
corvec beside it. fft.js, which takes only powers of two, and MKL write into a given array, and so does corvec
in the rows with \`out\`. MKL is called through ctypes, which adds about a microsecond.
`;

type FftJs = new (n: number) => { transform(out: Float64Array, z: Float64Array): void };

const N = 1e6;
const noise = (n: number, seed = 1) => uniform(n, seed, -1, 1);
const scipy = (python: string, target?: number, output = 'result'): Peer => ({
  python,
  setup: 'from scipy import fft, signal',
  output,
  target,
});
const PAIRS = 'np.ascontiguousarray(result).view(result.real.dtype)';

// The constants are DFTI_COMPLEX, DFTI_PLACEMENT and DFTI_NOT_INPLACE.
const MKL_PLAN = `
plan, out = ctypes.c_void_p(), np.empty_like(z)
mkl().DftiCreateDescriptor_d_1d(ctypes.byref(plan), 32, ctypes.c_long(len(z) // 2))
mkl().DftiSetValue(plan, 11, 44)
mkl().DftiCommitDescriptor(plan)
forward, source, target = mkl().DftiComputeForward, ptr(z), ptr(out)`;

async function complexTransforms(suite: Suite): Promise<void> {
  const { default: Fft } = await importPeer<{ default: FftJs }>('fft.js');
  const fftJs = (z: Float64Array): Peer => {
    const [plan, out] = [new Fft(z.length / 2), new Float64Array(z.length)];
    return { run: () => plan.transform(out, z), output: () => out, target: 5 };
  };
  for (const n of [1024, 65_536, N, 2 ** 20, 100_003]) {
    await suite.compare(`fft, n = ${n}`, () => {
      const z = noise(2 * n);
      const setup = 'from scipy import fft; c = z.view(complex)';
      return {
        inputs: { z },
        run: () => signal.fft(z),
        peers: { SciPy: { ...scipy('fft.fft(c, workers=2)', 1.5, PAIRS), setup } },
      };
    });
    await suite.compare(`fft with out, n = ${n}`, () => {
      const [z, out] = [noise(2 * n), new Float64Array(2 * n)];
      return {
        inputs: { z },
        run: () => signal.fft(z, { out }),
        peers: {
          ...(Number.isInteger(Math.log2(n)) ? { 'fft.js': fftJs(z) } : {}),
          MKL: { python: 'forward(plan, source, target)', setup: MKL_PLAN, output: 'out' },
        },
      };
    });
  }
}

async function realTransforms(suite: Suite): Promise<void> {
  await suite.compare('rfft in Float32, n = 44100', () => {
    const x = new Float32Array(noise(44_100));
    const peers = { SciPy: scipy('fft.rfft(x, workers=2)', undefined, PAIRS) };
    return { inputs: { x }, run: () => signal.rfft(x), tolerance: 1e-6, peers };
  });
  const CASES = {
    'rfft by row': [(a: Matrix) => signal.rfft(a), 'rfft(a, workers=2)'],
    'rfft by column': [
      (a: Matrix) => signal.rfft(a, { by: 'column' }),
      'rfft(a, axis=0, workers=2)',
    ],
    rfft2: [(a: Matrix) => signal.rfft2(a), 'rfft2(a, workers=2)'],
    'fft by row': [(a: Matrix) => signal.fft(a), 'fft(a.view(complex), workers=2)'],
    fft2: [(a: Matrix) => signal.fft2(a), 'fft2(a.view(complex), workers=2)'],
  } as const;
  for (const [name, [run, python]] of Object.entries(CASES)) {
    for (const [rows, cols] of [
      [1024, 1024],
      [6000, 100],
    ]) {
      await suite.compare(`${name}, ${rows}×${cols}`, () => {
        const width = name.startsWith('rfft') ? cols : 2 * cols;
        const a = new Matrix(rows, width, noise(rows * width));
        return {
          inputs: { a },
          run: () => run(a),
          peers: { SciPy: scipy(`fft.${python}`, 1.3, PAIRS) },
        };
      });
    }
  }
}

async function convolutions(suite: Suite): Promise<void> {
  for (const [n, m] of [
    [N, 16],
    [N, 1000],
    [1e5, 1e5],
  ]) {
    await suite.compare(`convolve, ${n} by ${m}`, () => {
      const [x, h] = [noise(n), noise(m, 2)];
      return {
        inputs: { x, h },
        run: () => signal.convolve(x, h),
        peers: {
          'SciPy convolve': scipy('signal.convolve(x, h)', 2),
          'SciPy oaconvolve': scipy('signal.oaconvolve(x, h)', 2),
        },
      };
    });
  }
}

async function onNoise(
  suite: Suite,
  name: string,
  run: (x: Float64Array) => unknown,
  peers: Record<string, Peer>,
  tolerance?: number,
) {
  await suite.compare(`${name}, 10⁶ samples`, () => {
    const x = noise(N);
    return { inputs: { x }, run: () => run(x), peers, tolerance };
  });
}

async function filters(suite: Suite): Promise<void> {
  const beside = (name: string, run: (x: Float64Array) => unknown, peer: Peer) =>
    onNoise(suite, name, run, { SciPy: peer });
  const designed = (call: string, order: number, target?: number): Peer => ({
    python: `signal.${call}(sos, x)`,
    setup: `from scipy import signal; sos = signal.butter(${order}, 0.1, output='sos')`,
    target,
  });
  for (const segment of [256, 4096]) {
    await beside(
      `Welch, segments of ${segment}`,
      (x) => signal.welch(x, { segment }).power,
      scipy(`signal.welch(x, nperseg=${segment})[1]`, 2),
    );
  }
  await beside(
    'spectrogram',
    (x) => signal.spectrogram(x).power,
    scipy('signal.spectrogram(x)[2]'),
  );
  for (const order of [2, 8]) {
    const filter = signal.butterworth(order, 0.1);
    await beside(
      `sections of order ${order}`,
      (x) => filter.apply(x),
      designed('sosfilt', order, 1),
    );
  }
  const filter = signal.butterworth(8, 0.1);
  await beside('zero phase, order 8', (x) => filter.applyZeroPhase(x), designed('sosfiltfilt', 8));
  await beside(
    'resample by 160/147',
    (x) => signal.resample(x, 160, 147),
    scipy('signal.resample_poly(x, 160, 147)'),
  );
  await beside(
    'Savitzky-Golay, window 21',
    (x) => signal.savitzkyGolay(x, { window: 21, degree: 3 }),
    scipy('signal.savgol_filter(x, 21, 3)'),
  );
  await beside(
    'peaks by prominence',
    (x) => signal.findPeaks(x, { prominence: 1 }).indices,
    scipy('signal.find_peaks(x, prominence=1)[0]'),
  );
}

async function channels(suite: Suite): Promise<void> {
  const filter = signal.butterworth(4, 0.1);
  const taps = noise(101, 2);
  const setup = "from scipy import signal; sos = signal.butter(4, 0.1, output='sos')";
  const by = 'column';
  const CASES = {
    'sections by row': [(x: Matrix) => filter.apply(x), 'sosfilt(sos, x)'],
    'sections by column': [(x: Matrix) => filter.apply(x, { by }), 'sosfilt(sos, x, axis=0)'],
    'zero phase by column': [
      (x: Matrix) => filter.applyZeroPhase(x, { by }),
      'sosfiltfilt(sos, x, axis=0)',
    ],
    'Welch by column': [(x: Matrix) => signal.welch(x, { by }).power, 'welch(x, axis=0)[1]'],
    'convolve by row': [
      (x: Matrix) => signal.convolve(x, taps),
      'oaconvolve(x, taps[None], axes=1)',
    ],
    'resample by column': [
      (x: Matrix) => signal.resample(x, 2, 5, { by }),
      'resample_poly(x, 2, 5)',
    ],
  } as const;
  for (const [name, [run, python]] of Object.entries(CASES)) {
    await suite.compare(`${name}, 32 channels of 10⁵ samples`, () => {
      const [rows, cols] = name.endsWith('row') ? [32, 1e5] : [1e5, 32];
      const x = new Matrix(rows, cols, noise(32e5));
      const peers = { SciPy: { python: `signal.${python}`, setup, target: 1.5 } };
      return { inputs: { x, taps }, run: () => run(x), peers };
    });
  }
}

async function everyday(suite: Suite): Promise<void> {
  const filter = signal.filter({ b: [1, 4, 6, 4, 1], a: [16, -12, 9, -3, 0.5] });
  const CASES = {
    'b and a of order 4': [
      (x: Float64Array) => filter.apply(x),
      'lfilter([1, 4, 6, 4, 1], [16, -12, 9, -3, 0.5], x)',
    ],
    STFT: [(x: Float64Array) => signal.stft(x).values, 'stft(x)[2]'],
    'STFT and its inverse': [
      (x: Float64Array) => signal.istft(signal.stft(x)),
      'istft(signal.stft(x)[2])[1][:len(x)]',
    ],
    'analytic signal': [(x: Float64Array) => signal.hilbert(x), 'hilbert(x)'],
    detrend: [(x: Float64Array) => signal.detrend(x), 'detrend(x)'],
  } as const;
  for (const [name, [run, python]] of Object.entries(CASES))
    await onNoise(suite, name, run, { SciPy: scipy(`signal.${python}`, 1, PAIRS) });
}

async function rolling(suite: Suite): Promise<void> {
  const frames = (polars: string, pandas: string, target?: number): Record<string, Peer> => ({
    Polars: {
      python: `s.${polars}`,
      setup: 'import polars; s = polars.Series(x)',
      output: 'result.to_numpy()',
      target,
    },
    pandas: { python: `s.${pandas}`, setup: 'import pandas; s = pandas.Series(x)', target },
  });
  for (const [statistic, window] of [
    ['mean', 20],
    ['mean', 1000],
    ['std', 20],
    ['std', 1000],
    ['max', 100],
    ['median', 101],
  ] as const) {
    const target = statistic === 'mean' || statistic === 'std' ? 2 : undefined;
    const peers = frames(
      `rolling_${statistic}(${window})`,
      `rolling(${window}).${statistic}()`,
      target,
    );
    // The peers' running sums drift.
    await onNoise(
      suite,
      `rolling ${statistic}, window ${window}`,
      (x) => signal.rolling(x, window, statistic),
      peers,
      1e-10,
    );
  }
  await onNoise(
    suite,
    'exponential mean',
    (x) => signal.exponentialMean(x, { span: 20 }),
    frames('ewm_mean(span=20)', 'ewm(span=20).mean()'),
  );
}

async function complexVectors(suite: Suite): Promise<void> {
  const CASES = {
    mul: [(z: Float64Array, w: Float64Array) => complex.mul(z, w), 'z * w'],
    abs: [(z: Float64Array) => complex.abs(z), 'np.abs(z)'],
    exp: [(z: Float64Array) => complex.exp(z), 'np.exp(z)'],
  } as const;
  for (const [name, [run, python]] of Object.entries(CASES)) {
    await suite.compare(`complex ${name}, n = 10⁶`, () => {
      const [z, w] = [noise(2 * N), noise(2 * N, 2)];
      const setup = 'z, w = z.view(complex), w.view(complex)';
      return {
        inputs: { z, w },
        run: () => run(z, w),
        peers: { NumPy: { python, setup, output: PAIRS } },
      };
    });
  }
}

export default async function benchmark(suite: Suite): Promise<void> {
  for (const part of [
    complexTransforms,
    realTransforms,
    convolutions,
    filters,
    channels,
    everyday,
    rolling,
    complexVectors,
  ])
    await part(suite);
}
