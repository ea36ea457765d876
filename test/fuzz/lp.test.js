// Damages a model in the LP format. The reader must name the line, or give a problem that survives
// being written and read again.
import { io, Random } from 'corvec';
import { expect, test } from 'vitest';

const { CORVEC_FUZZ_SEED: seed = '1', CORVEC_FUZZ_ROUNDS: rounds = '60' } = process.env;

const MODEL = `Minimize
 cost: 3 x - 2.5 y + z[1] + [ x ^ 2 + 4 x * y ] / 2 + 7
Subject To
 a: x + y >= 1
 -2 <= x - z[1] <= 8
 b: 2 y + 1e3 w = 4
Bounds
 -inf <= y <= 6
 z[1] free
General
 x
Binary
 w
End`;
const SCRAPS = [
  ...'+-*/^[]():<>=\\.,;e \n\r\0é',
  '1e308',
  '1e999',
  'inf',
  '->',
  '~upper',
  'R2:',
  ...MODEL.split(/ +/),
];

test('a damaged model is refused with its line, or is read consistently', () => {
  const random = new Random(Number(seed));
  const below = (count) => Math.floor(random.uniform(1)[0] * count);
  const outcomes = new Set();
  for (let round = 0; round < 40 * Number(rounds); round++) {
    let text = MODEL;
    for (let left = 1 + below(3); left > 0; left--) {
      const place = below(text.length);
      text =
        text.slice(0, place) +
        (below(4) > 0 ? SCRAPS[below(SCRAPS.length)] : '') +
        text.slice(place + below(2) * below(8));
    }
    let read;
    try {
      read = io.parseLP(text);
    } catch (error) {
      expect(`${error.code} ${error.message}`, text).toMatch(
        /^ERR_(PARSE|TRUNCATED|UNSUPPORTED) line \d+: /,
      );
      outcomes.add('refused');
      continue;
    }
    const written = io.formatLP(read.problem);
    expect(io.formatLP(io.parseLP(written).problem), text).toBe(written);
    outcomes.add('read');
  }
  expect(outcomes.size).toBe(2);
});

test.each(['(', '[', '1', ' ', '+', 'a[b]', 'subject '])('a long run of %j is refused', (scrap) => {
  expect(() => io.parseLP(`min x${scrap.repeat(2e5)}`)).toThrow(/^line 1: /);
});
