// npm run fuzz -- [seconds]
// Fuzzes the native parsers with libFuzzer under the sanitizers. Findings land in build/fuzz/.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { installSystemPackages } from './setup.js';
import { root, run } from './shell.js';

const folder = 'build/fuzz';
const WORDS = [
  'NaN',
  'inf',
  'Infinity',
  '1.5e-3',
  '1D+2',
  '1,234.5',
  '1.234,5',
  '−',
  '\u00a0',
  '\u202f',
  '""',
  '\r\n',
  '{1, 2}',
  '//',
  '1.#INF',
  '18446744073709551615',
  '2.5-114',
  '(1+2j)',
  '($1.50)',
  '12%',
  '#WERT!',
  '2024-02-29T23:59:59.5+01:00',
  '31/12/99 1:00 PM',
  'Tue, 5 Mar 2024',
];
const escaped = (/** @type {string} */ word) =>
  `"${Buffer.from(word).toString('hex').replace(/../g, '\\x$&')}"\n`;

installSystemPackages(['clang', 'libclang-rt-dev']);
mkdirSync(`${root}${folder}/corpus`, { recursive: true });
writeFileSync(`${root}${folder}/words`, WORDS.map(escaped).join(''));

// Chance would hardly find gzip's header. The first four bytes choose the parser.
for (const level of [0, 1, 9]) {
  const packed = gzipSync(WORDS.join(' ').repeat(level + 1), { level });
  writeFileSync(
    `${root}${folder}/corpus/gzip-${level}`,
    Buffer.concat([Buffer.of(3, 0, 0, 255), packed]),
  );
}

const sources = readdirSync(`${root}native/io`).filter((name) =>
  /(?<!print|extended|file)\.cpp$/.test(name),
);
const flags = [
  '-std=c++20',
  '-O1',
  '-g',
  '-Inative',
  '-fsanitize=fuzzer,address,undefined',
  '-fno-sanitize-recover=all',
];
run('clang++', [
  ...flags,
  'test/fuzz/parsers.cpp',
  ...sources.map((name) => `native/io/${name}`),
  '-o',
  `${folder}/parsers`,
]);
run(
  `${root}${folder}/parsers`,
  [
    `-max_total_time=${process.argv[2] ?? 300}`,
    '-max_len=600',
    '-timeout=5',
    '-dict=words',
    'corpus',
  ],
  { cwd: root + folder },
);
