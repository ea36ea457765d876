// MKL's routines on the case's `a`, `b`, `s` and `x`. Every array is made beforehand, and a matrix goes
// in as it lies, without a transposition. Routines that overwrite their input first get a copy of it.
import type { Peer } from '../../harness/suite.js';

const SETUP = `
m, n = mkl(), len(x)
w, u, v = (np.empty((n, n)) for _ in range(3))
y, pivots = np.empty(n, x.dtype), np.zeros(n, np.int32)
W, U, V, X, Y, P = map(ptr, (w, u, v, x, y, pivots))
real = ctypes.c_float if x.dtype == np.float32 else ctypes.c_double
one, zero, c = real(1), real(0), ctypes.c_char
ROWS, COLUMNS, PLAIN, LOWER = 101, 102, 111, 122
L, T, VECTORS, THIN = c(b'L'), c(b'T'), c(b'V'), c(b'S')
m.LAPACKE_set_nancheck(0)
`;

function peer(calls: string[], output: string, setup = '') {
  return (target?: number): Record<string, Peer> => ({
    MKL: { python: `(${calls.join(', ')},)`, setup: SETUP + setup, output, target },
  });
}

const qr = (factor: string) => [
  'np.copyto(w, turned)',
  factor,
  'np.copyto(u, w)',
  'm.LAPACKE_dorgqr(COLUMNS, n, n, n, W, n, Y)',
];

export const mkl = {
  matmul: peer(
    ['m.cblas_dgemm(ROWS, PLAIN, PLAIN, n, n, n, one, A, n, B, n, zero, W, n)'],
    'w',
    'A, B = ptr(a), ptr(b)',
  ),
  rankUpdate: peer(
    ['m.cblas_dsyrk(ROWS, LOWER, PLAIN, n, n, one, A, n, zero, W, n)'],
    'np.tril(w) + np.tril(w, -1).T',
    'A = ptr(a)',
  ),
  timesVector: peer(
    ['gemv(ROWS, PLAIN, rows, n, one, A, n, X, 1, zero, Y, 1)'],
    'y',
    'rows, A, y = len(a), ptr(a), np.empty(len(a), a.dtype); Y = ptr(y); gemv = m.cblas_sgemv if real is ctypes.c_float else m.cblas_dgemv',
  ),
  symmetricTimesVector: peer(
    ['m.cblas_dsymv(COLUMNS, LOWER, n, one, S, n, X, 1, zero, Y, 1)'],
    'y',
    'S = ptr(s)',
  ),
  cholesky: peer(['np.copyto(w, s)', 'm.LAPACKE_dpotrf(COLUMNS, L, n, W, n)'], 'np.tril(w.T)'),
  solve: peer(
    [
      'np.copyto(w, a)',
      'np.copyto(y, x)',
      'm.LAPACKE_dgetrf(COLUMNS, n, n, W, n, P)',
      'm.LAPACKE_dgetrs(COLUMNS, T, n, 1, W, n, P, Y, n)',
    ],
    'y',
  ),
  eigen: peer(['np.copyto(w, s)', 'm.LAPACKE_dsyevd(COLUMNS, VECTORS, L, n, W, n, Y)'], 'y'),
  svd: peer(['np.copyto(w, a)', 'm.LAPACKE_dgesdd(COLUMNS, THIN, n, n, W, n, Y, U, n, V, n)'], 'y'),
  qr: peer(
    qr('m.LAPACKE_dgeqrf(COLUMNS, n, n, W, n, Y)'),
    'abs(np.triu(u.T))',
    'turned = a.T.copy()',
  ),
  pivotedQr: peer(
    qr('pivots.fill(0), m.LAPACKE_dgeqp3(COLUMNS, n, n, W, n, P, Y)'),
    'abs(np.triu(u.T))',
    'turned = a.T.copy()',
  ),
};
