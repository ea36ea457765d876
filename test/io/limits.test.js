// maxBytes and onProgress, which every reader has.
import { createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gzipSync } from 'node:zlib';
import { io, Random } from 'corvec';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/process.js';

test('every reader refuses more than maxBytes, from any source', async () => {
  const [path, bytes] = [join(temporaryFolder(), 'data'), Buffer.from('1 2 3 4\n'.repeat(20))];
  writeFileSync(path, bytes);
  const names = Object.keys(io).filter((name) =>
    /^(read|parse|recall|open)(?!TableBatches)/.test(name),
  );
  for (const name of names) {
    const sources = name.startsWith('parse') ? [bytes] : [bytes, path];
    if (name.endsWith('Async')) sources.push(createReadStream(path));
    for (const source of sources)
      await expect((async () => io[name](source, { maxBytes: 159 }))(), name).rejects.toThrow(
        /maxBytes/,
      );
    // A refused stream is closed, which Windows needs before the folder can go.
    const stream = sources[2];
    if (stream && !stream.closed) await new Promise((resolve) => stream.once('close', resolve));
  }
  expect(names.length).toBeGreaterThan(30);
  expect(io.readMatrix(path, { maxBytes: 160 }).rows).toBe(20);
});

test('maxBytes holds to the byte for gzip data of every kind', () => {
  const text =
    io.formatVector(new Random(1).uniform(3000), { precision: 3 }) + '7\n'.repeat(50_000);
  const named = Buffer.concat([
    gzipSync(text).subarray(0, 10),
    Buffer.from('a.txt\0'),
    gzipSync(text).subarray(10),
  ]);
  named[3] = 8;
  for (const packed of [
    gzipSync(text),
    named,
    gzipSync(text, { strategy: constants.Z_FIXED }),
    gzipSync(text, { strategy: constants.Z_HUFFMAN_ONLY }),
    Buffer.concat([
      gzipSync(text.slice(0, 999), { level: 0 }),
      gzipSync(text.slice(999, -2)),
      gzipSync('7\n'),
    ]),
  ]) {
    expect(io.readVector(packed, { maxBytes: text.length })).toHaveLength(53_000);
    expect(io.readVector(packed)).toHaveLength(53_000);
    expect(() => io.readVector(packed, { maxBytes: text.length - 1 })).toFailWith(
      'ERR_TOO_LARGE',
      /unpacks.*maxBytes/,
    );
    expect(() => io.readVector(packed.subarray(0, -30))).toFailWith('ERR_TRUNCATED');
  }
});

test('gzip data that cannot fit are refused without being unpacked', () => {
  const member = gzipSync(Buffer.alloc(2 ** 23, '1\n'));
  const before = process.resourceUsage().maxRSS;
  expect(() => io.readTable(Buffer.concat(Array(300).fill(member)))).toFailWith(
    'ERR_TOO_LARGE',
    'readTableBatches',
  );
  expect(process.resourceUsage().maxRSS - before).toBeLessThan(300_000);
});

test('async readers report their progress, and stop when the callback throws', async () => {
  const path = join(temporaryFolder(), 'x.npy');
  io.writeNpy(path, new Float64Array(1.2e6));
  for (const [source, total] of [
    [path, 9_600_128],
    [createReadStream(path), undefined],
  ]) {
    const heard = [];
    await io.readNpyAsync(source, { onProgress: (progress) => heard.push(progress) });
    expect(heard.filter(({ bytes }) => bytes > 1e6).length).toBeGreaterThan(2);
    expect(heard.every(({ bytes }, k) => k === 0 || bytes > heard[k - 1].bytes)).toBe(true);
    expect(heard.at(-1)).toEqual({ bytes: 9_600_128, total });
  }
  const onProgress = () => {
    throw new Error('enough');
  };
  await expect(io.readTableAsync(path, { onProgress })).rejects.toThrow('enough');
  await expect(io.readTableBatches(path, { onProgress }).next()).rejects.toThrow('enough');
  expect(() => io.readNpy(path, { onProgress })).toFailWith('ERR_INVALID_VALUE', 'Async');
});
