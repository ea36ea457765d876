// Splits the lines of an MPS file into their six fields: a code, a name, and two pairs of a name and
// a number.

/** Where the fields of the fixed format stand. */
const COLUMNS = [
  [1, 3],
  [4, 12],
  [14, 22],
  [24, 36],
  [39, 47],
  [49, 61],
] as const;

export const VALUELESS_BOUNDS = ['FR', 'MI', 'PL', 'BV'];

/** Undefined if the line has text between the fields. */
export function fixedFields(line: string): string[] | undefined {
  const padded = line.padEnd(62);
  const isAligned = COLUMNS.every(
    ([, end], k) => !padded.slice(end, COLUMNS[k + 1]?.[0] ?? 62).trim(),
  );
  return isAligned ? COLUMNS.map(([start, end]) => padded.slice(start, end).trim()) : undefined;
}

/** The name of a set of right sides, ranges or bounds may be left out. */
export function freeFields(
  line: string,
  section: string,
  isColumn: (name: string) => boolean,
): string[] | undefined {
  const words = line.trim().split(/\s+/);
  if (section === 'ROWS') return words.length === 2 ? words : undefined;
  if (section === 'BOUNDS') {
    const isNamed = VALUELESS_BOUNDS.includes(words[0].toUpperCase())
      ? words.length > 2 && (isColumn(words[2]) || !isColumn(words[1]))
      : words.length > 3;
    if (!isNamed) words.splice(1, 0, '');
    return words.length <= 4 ? words : undefined;
  }
  // GLPK and CPLEX start a remark with $ where a second name would stand.
  if (words[3] === '$' && /^[+-]?[\d.]/.test(words[2]) && !/^[+-]?[\d.]/.test(words[4] ?? ''))
    words.length = 3;
  if (words.length % 2 === 0 && (section === 'RHS' || section === 'RANGES')) words.unshift('');
  return words.length === 3 || words.length === 5 ? ['', ...words] : undefined;
}

/** Undefined if a field is too long. */
export function fixedLine(fields: string[]): string | undefined {
  if (fields.some((field, k) => Buffer.byteLength(field) > COLUMNS[k][1] - COLUMNS[k][0]))
    return undefined;
  return fields.reduce((line, field, k) => line.padEnd(COLUMNS[k][0]) + field, '');
}
