import { io, solveSDP } from 'corvec';
import { dataPath } from '../../harness/data.js';
import type { Suite } from '../../harness/suite.js';
import { SDPLIB } from '../sdp/graphs.js';

export default async function benchmark(suite: Suite): Promise<void> {
  for (const name of Object.keys(SDPLIB)) {
    await suite.compare(name, () => ({
      run: () => solveSDP(io.readSDPA(dataPath(`sdplib/${name}.dat-s`))).objective,
      tolerance: 2e-5,
      peers: {},
    }));
  }
}
