// Runs code samples, and checks the values that their comments state.
import assert from 'node:assert';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const AsyncFunction = (async () => {}).constructor;

const LITERAL = /^(?:\w+Array )?((?:[-\d.e, [\]n]|'[^']*'|true|false|NaN|Infinity)+)$/;

function isClose(got, wanted) {
  if (Array.isArray(wanted))
    return got?.length === wanted.length && wanted.every((entry, k) => isClose(got[k], entry));
  if (typeof wanted !== 'number' || typeof got !== 'number' || !Number.isFinite(wanted))
    return Object.is(got, wanted);
  // As close as its digits claim, and a round number as close as a solver gets.
  const digits = /\.(\d{3,})$/.exec(String(wanted))?.[1].length;
  return (
    Math.abs(got - wanted) <=
    Math.max(digits ? 10 ** -digits : 1e-4 * Math.abs(wanted), wanted === 0 ? 1e-5 : 0)
  );
}

function check(got, wanted, line) {
  assert(isClose(got, wanted), `${line} gives ${require('node:util').inspect(got)}`);
}

function checked(line) {
  const [, code, comment] = /^([^\s}\])].*); \/\/ (.*)$/.exec(line) ?? [];
  const literal = LITERAL.exec(comment ?? '')?.[1];
  if (!literal) return line;
  const name = /^const (\w+) =/.exec(code)?.[1];
  return `${name ? `${code}; ` : ''}check(${name ?? code}, ${literal}, ${JSON.stringify(line)});`;
}

/** corvec's names are in scope, and files go to the working directory. */
export function runSample(code) {
  const corvec = require('corvec');
  const body = code
    .replace(/^import (\{.*\}) from ('.*');$/gm, 'const $1 = require($2);')
    .split('\n')
    .map(checked)
    .join('\n');
  return new AsyncFunction('require', 'check', ...Object.keys(corvec), `{ ${body}\n}`)(
    require,
    check,
    ...Object.values(corvec),
  );
}
