// Peers that take more than a line of Python to reach their best.
import { cpus } from 'node:os';
import { info } from 'corvec';
import type { Peer } from '../../harness/suite.js';

export const OUT = 'out = np.empty_like(x)';

/** `out[i] = element`, in a loop that Numba spreads over all threads. */
export function numbaLoop(names: string, element: string, target: number): Peer {
  return {
    setup: `
import numba
${OUT}
@numba.njit(parallel=True)
def loop(${names}, out):
    for i in numba.prange(len(out)):
        out[i] = ${element}
    return out
loop(${names}, out)`,
    python: `loop(${names}, out)`,
    target,
  };
}

/**
 * One of MKL's vector functions, such as `dExp`, at high accuracy. On a CPU that is not Intel's, MKL
 * picks generic code, so there its kernel for corvec's SIMD level also runs, on Numba's threads.
 */
export function mklPeers(name: string, inputs: string[], target: number): Record<string, Peer> {
  const arrays = [...inputs, 'out'];
  const highAccuracy = 'ctypes.c_int64(2)';
  const setup = `${OUT}; f = mkl().vm${name}; args = (len(x), *map(ptr, [${arrays}]), ${highAccuracy})`;
  const peers = { MKL: { setup, python: 'f(*args)', output: 'out', target } };
  const { simd } = info();
  const code = { avx512: 'Z0', avx2: 'L9' }[simd as string];
  if (code === undefined || cpus()[0].model.includes('Intel')) return peers;
  const kernel = `
${setup}; f(*args)
import numba
kernel = ctypes.CDLL(mkl()._name.replace('mkl_rt', 'mkl_vml_${simd}')).mkl_vml_kernel_${name}_${code}HAynn
kernel.argtypes, kernel.restype = [ctypes.c_int] + [ctypes.c_void_p] * ${arrays.length}, None
@numba.njit(parallel=True)
def spread(${arrays}, parts):
    for k in numba.prange(parts):
        begin, end = len(x) * k // parts, len(x) * (k + 1) // parts
        kernel(end - begin, ${arrays.map((array) => `${array}[begin:].ctypes`)})
    return out
parts = numba.get_num_threads()
spread(${arrays}, parts)
out.fill(0)`;
  return {
    ...peers,
    "MKL's Intel kernel": { setup: kernel, python: `spread(${arrays}, parts)`, target },
  };
}

/**
 * NumPy's AVX-512 sort is very slow on some CPUs, so its AVX2 sort runs too. NumPy chooses as it
 * loads, which takes another process. That ends when its input does.
 */
export function numpySortOnAvx2(target: number): Record<string, Peer> {
  if (info().simd !== 'avx512') return {};
  const setup = `
import os, pickle, subprocess, sys
child = subprocess.Popen([sys.executable, '-c', '''
import pickle, sys
x = pickle.load(sys.stdin.buffer)
out = x.copy()
while request := sys.stdin.buffer.read(1):
    out[:] = x
    out.sort()
    pickle.dump(out if request == b'o' else None, sys.stdout.buffer)
    sys.stdout.flush()
'''], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
    env={**os.environ, 'NPY_DISABLE_CPU_FEATURES': 'X86_V4 AVX512_ICL AVX512_SPR'})
pickle.dump(x, child.stdin)
def ask(request):
    child.stdin.write(request)
    child.stdin.flush()
    return pickle.load(child.stdout)
ask(b's')`;
  return { 'NumPy on AVX2': { setup, python: "ask(b's')", output: "ask(b'o')", target } };
}
