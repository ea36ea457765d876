const { info, Matrix, SparseMatrix, vec } = require('corvec');

/** Sync and async work with known answers, and a request that Electron cannot hold. */
module.exports = async () => {
  const a = new Matrix(600, 600, new Float64Array(36e4).fill(2));
  const distinct = (values) => [...new Set(values)];
  const tooLarge = await (async () => Matrix.identity(46_000).rows)().catch((error) => error.code);
  return {
    type: process.type,
    blas: info().blas.origin,
    sync: distinct(a.matmul(a).data),
    async: distinct((await a.matmulAsync(a)).data),
    sparse: distinct(
      await SparseMatrix.identity(1e6)
        .scale(4)
        .solveAsync(vec.ramp(1e6, 2, 0)),
    ),
    tooLarge,
  };
};

if (process.type === 'utility')
  module.exports().then((result) => process.parentPort.postMessage(result));
