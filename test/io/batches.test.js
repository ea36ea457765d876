import { createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { io } from 'corvec';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/process.js';

const lines = (count, line) => Array.from({ length: count }, (_, k) => line(k)).join('');

async function* chopped(bytes, size) {
  // One buffer for every chunk, as some streams have.
  const chunk = Buffer.alloc(size);
  for (let start = 0; start < bytes.length; start += size)
    yield chunk.subarray(0, bytes.copy(chunk, 0, start));
}

async function all(source, options) {
  const batches = [];
  for await (const batch of io.readTableBatches(source, options)) batches.push(batch);
  return batches;
}

const streamed = (text, options) => all(chopped(Buffer.from(text), 9973), options);

test('batches add up to the whole table, from any source', async () => {
  const row = (k) =>
    `${1 + (k % 28)}.3.2024;"é ${k % 7}\r\n${k}";${k},5${k % 900 === 0 ? '\r\n\r\n# note' : ''}\r\n`;
  const text = `junk\r\nA title\r\nday;label;x\r\n${lines(9000, row)}Total;;1\r\nmore\r\n`;
  const options = { text: ['label'], dates: ['day'], skipLines: 1, skipFooter: 2 };
  const whole = io.parseTable(text, options);
  const path = join(temporaryFolder(), 'table.csv.gz');
  writeFileSync(path, gzipSync(text));
  for (const source of [
    path,
    createReadStream(path, { highWaterMark: 1000 }),
    Buffer.from(text),
    chopped(Buffer.from(`\uFEFF${text}`), 1013),
    chopped(Buffer.from(`\uFEFF${text}`, 'utf16le'), 4099),
    new Blob([text]).stream(),
  ]) {
    const batches = await all(source, { ...options, rows: 700 });
    expect(batches.map(({ matrix }) => matrix.rows)).toEqual([...Array(12).fill(700), 600]);
    expect(batches.flatMap(({ matrix }) => [...matrix.data]).join()).toBe(whole.matrix.data.join());
    expect(batches.flatMap(({ dates }) => [...dates.day]).join()).toBe(whole.dates.day.join());
    expect(batches.flatMap(({ text }) => text.label).join()).toBe(whole.text.label.join());
    expect(batches.at(-1).layout).toEqual(whole.layout);
    expect(
      batches.every(({ matrix: { data } }) => data.byteLength === data.buffer.byteLength),
    ).toBe(true);
  }
});

test('a table without rows gives one empty batch', async () => {
  const [batch, ...more] = await streamed('a,b\n', { text: ['a'] });
  expect([batch.names, batch.text, batch.matrix.rows, more]).toEqual([['b'], { a: [] }, 0, []]);
  await expect(streamed('')).rejects.toMatchObject({ code: 'ERR_EMPTY' });
});

test.each([
  ['a,b\n', '1,2\n', '1,x\n', {}, /line 20002, column 3.*not a number/],
  ['a,b\n', '1,2\n', '1,"2\n3,4\n', {}, /line 20002.*quote/],
  ['a\tb\n', '1.234\t2\n', '1,5\t2\n', {}, /line 20002.*decimal/],
  ['a,b\n', '13/1/2024,2\n', '1/13/2024,2\n', { dates: ['a'] }, /line 20002.*orders/],
  ['', '1,\n', '1,2\n', { delimiter: ',' }, /line 20001.*columns/],
  ['a,b\n', 'x,2\n', 'Total,2\n', {}, /line 20002.*skipFooter/],
])(
  '%j, then %j and at last %j is refused with its line',
  async (head, row, last, options, message) => {
    await expect(
      streamed(head + row.repeat(20_000) + last, { ...options, rows: 100 }),
    ).rejects.toThrow(message);
  },
);

test('a named column that starts empty is kept for its later numbers', async () => {
  const batches = await streamed(`a,b\n${'1,\n'.repeat(20_000)}1,2\n`, { rows: 1000 });
  expect(batches.at(-1).matrix.toArray()).toEqual([[1, 2]]);
});

test('an endless stream is read only as far as needed, and is ended by a break or an abort', async () => {
  let sent = 0;
  const endless = () =>
    new Readable({
      read() {
        this.push(lines(100, () => `${sent++},1\n`));
      },
    });
  const stream = endless();
  for await (const { matrix } of io.readTableBatches(stream, { rows: 10 }))
    if (matrix.get(0, 0) === 9000) break;
  expect([sent < 30_000, stream.destroyed]).toEqual([true, true]);

  const [stalled, controller] = [new Readable({ read() {} }), new AbortController()];
  const waiting = all(stalled, { signal: controller.signal });
  setImmediate(() => controller.abort());
  await expect(waiting).rejects.toMatchObject({ name: 'AbortError' });
  expect(stalled.destroyed).toBe(true);
  await expect(all(endless(), { maxBytes: 1e5 })).rejects.toMatchObject({ code: 'ERR_TOO_LARGE' });
});

test('a break does not wait for a gzip stream that has stalled', async () => {
  const stalled = new Readable({ read() {} });
  stalled.push(gzipSync(lines(9000, (k) => `${k},1\n`)).subarray(0, -8));
  for await (const { matrix } of io.readTableBatches(stalled, { rows: 10 })) if (matrix.rows) break;
  expect(stalled.destroyed).toBe(true);
});

test('bad options, missing files and damaged gzip data are refused', async () => {
  expect(() => io.readTableBatches('a.csv', { rows: 0 })).toFailWith('ERR_INVALID_VALUE', 'rows');
  await expect(all(join(temporaryFolder(), 'none.csv'))).rejects.toMatchObject({
    code: 'ERR_FILE',
  });
  const packed = gzipSync(lines(5000, (k) => `${k},1\n`));
  await expect(all(packed.subarray(0, 3000))).rejects.toMatchObject({ code: 'ERR_TRUNCATED' });
  expect(
    (await streamed(Buffer.concat([packed, packed, Buffer.alloc(30_000)])))[0].matrix.rows,
  ).toBe(10_000);
  await expect(all(packed, { maxBytes: packed.length })).rejects.toThrow(/unpacks.*maxBytes/);
});
