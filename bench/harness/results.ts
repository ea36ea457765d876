import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { root } from '../../scripts/shell.js';

/** One piece of work, timed for corvec and a peer. */
export interface Comparison {
  name: string;
  peer: string;
  seconds: number;
  peerSeconds: number;
  /** The least ratio that is aimed for. */
  target?: number;
  /** Whether the peer runs in Node too. */
  isJavaScript?: boolean;
  /** The family of functions for which this shape was drawn. */
  family?: string;
  /** How much of one of the machine's limits corvec reaches, such as "85% of the peak". */
  share?: string;
}

/** A measurement that is no ratio of two times. */
export interface Figure {
  name: string;
  value: number;
  unit: string;
  atLeast?: number;
  atMost?: number;
}

export interface AreaResults {
  title: string;
  /** Markdown on the area's inputs, its method, and the causes of its losses. */
  notes: string;
  machine: string;
  comparisons: Comparison[];
  figures: Figure[];
}

const FOLDER = `${root}bench/results/`;

export function saveResults(area: string, results: AreaResults): void {
  const round = (_key: string, value: unknown) =>
    typeof value === 'number' ? Number(value.toPrecision(7)) : value;
  writeFileSync(`${FOLDER}${area}.json`, `${JSON.stringify(results, round, 1)}\n`);
}

export function loadResults(): Map<string, AreaResults> {
  const files = readdirSync(FOLDER).filter((file) => file.endsWith('.json'));
  return new Map(
    files.map((file) => [file.slice(0, -5), JSON.parse(readFileSync(FOLDER + file, 'utf8'))]),
  );
}

export const ratioOf = (row: Comparison): number => row.peerSeconds / row.seconds;

export const geometricMean = (rows: Comparison[]): number =>
  Math.exp(rows.reduce((sum, row) => sum + Math.log(ratioOf(row)), 0) / rows.length);

export const byRatio = (a: Comparison, b: Comparison): number => ratioOf(a) - ratioOf(b);

export const short = (value: number): string => String(Number(value.toPrecision(3)));

export function duration(seconds: number): string {
  const [unit, size] = (
    [
      ['s', 1],
      ['ms', 1e-3],
      ['µs', 1e-6],
    ] as const
  ).find(([, size]) => seconds >= size) ?? ['ns', 1e-9];
  return `${short(seconds / size)} ${unit}`;
}

const verdict = (isMet: boolean) => (isMet ? 'met' : '**missed**');

export function comparisonCells(row: Comparison): string[] {
  const ratio = ratioOf(row);
  const target = row.target === undefined ? '' : `${row.target}× ${verdict(ratio >= row.target)}`;
  return [
    row.name,
    duration(row.seconds),
    row.peer,
    duration(row.peerSeconds),
    `${short(ratio)}×`,
    target,
  ];
}

export function figureCells({ name, value, unit, atLeast, atMost }: Figure): string[] {
  const withUnit = (number: number) => `${short(number)}${/^[×%]?$/.test(unit) ? '' : ' '}${unit}`;
  if (atLeast !== undefined)
    return [name, withUnit(value), `≥ ${withUnit(atLeast)} ${verdict(value >= atLeast)}`];
  if (atMost !== undefined)
    return [name, withUnit(value), `≤ ${withUnit(atMost)} ${verdict(value <= atMost)}`];
  return [name, withUnit(value), ''];
}
