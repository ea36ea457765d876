// node examples/distributed/piscina.js
// Spreads the oracles over Workers.
import { Piscina } from 'piscina';
import { printBound } from './assignment.js';

const pool = new Piscina({ filename: new URL('knapsack.js', import.meta.url).href });
try {
  // An oracle has no effects, so a task whose Worker died can simply run again.
  await printBound((task) => pool.run(task).catch(() => pool.run(task)));
} finally {
  await pool.destroy();
}
