// node test/released/record.js
// Writes the fixtures for the version in package.json, once, when it is released.
import { mkdirSync, writeFileSync } from 'node:fs';
import { BundleSolver, info, oracles, QPSolver, Random } from 'corvec';
import { publicItems } from '../../scripts/declarations.js';
import { STORED, savedOracles } from './stored.js';

const folder = new URL(`fixtures/${info().version}/`, import.meta.url);
const write = (name, data) => writeFileSync(new URL(name, folder), data, { flag: 'wx' });
mkdirSync(folder, { recursive: true });

const api = {};
for (const { name, example } of publicItems()) api[name] ||= example;
write('api.json', JSON.stringify(api, null, 1));
write('uniform.json', JSON.stringify([...new Random(1).uniform(3)]));
for (const [name, { value, format }] of Object.entries(STORED)) write(name, format(value));

const qp = new QPSolver({
  Q: [
    [2, 0],
    [0, 2],
  ],
  A: [[1, 1]],
  rowLower: [2],
  cones: [{ type: 'soc', start: 0, size: 1 }],
});
qp.solve();
write('qp-solver.json', JSON.stringify(qp));

const bundle = new BundleSolver({ start: [5], upper: 9, constraints: { A: [[1]], rowLower: -9 } });
const [eigenvalue, norm, box, general] = savedOracles(oracles);
bundle.add(eigenvalue);
bundle.add(norm, { task: 'penalty' });
const sum = bundle.addSum({ transform: { A: [[1]], c: [2] } });
sum.add(box, { transform: { A: [0] } });
sum.add(general, { factor: 2 });
bundle.solve({ maxOracleCalls: 2 });
write('bundle-solver.json', JSON.stringify(bundle));
