// Writes random tables in random dialects, and says what each holds.
import { Random } from 'corvec';

const NAMES = [
  'time',
  'mass',
  'x',
  'y',
  'größe',
  'Price',
  'temp_c',
  'n',
  'Depth',
  'pH',
  'rate',
  'q1',
];
const LONG_NAMES = ['wind speed', 'Mass (kg)', 'size, net', '%RH', '25%', 'a;b'];
const LABELS = ['Oslo', 'Bern', 'a1', 'Zürich', 'K9', 'red', 'g17', 'north'];
const LONG_LABELS = [
  'New York',
  'Route 66',
  'Smith, J',
  '1;2;3',
  '10|20',
  'say "hi"',
  'two\nlines',
  '% growth',
  '#ff0000',
];
const TITLES = [
  'Results of the second run',
  'Report for 2024',
  'Station: Hamburg',
  'Export of the day',
  'Made by hand, in a hurry.',
];
const SETTINGS = [
  ['Gain', 'Low'],
  ['Rate', '1000'],
  ['Operator', 'Kim'],
];
const UNITS = ['kg', 'm/s', '[V]', '°C', 'mm', '%'];

export function randomTable(seed) {
  const random = new Random(seed);
  let pool = [];
  const uniform = () => {
    if (pool.length === 0) pool = [...random.uniform(256)];
    return pool.pop();
  };
  const chance = (share) => uniform() < share;
  const below = (count) => Math.floor(uniform() * count);
  const pick = (list) => list[below(list.length)];

  const delimiter = pick([',', ',', ';', '\t', '|', ' ']);
  const decimal = delimiter !== ',' && chance(delimiter === ';' ? 0.7 : 0.1) ? ',' : '.';
  const quotesAll = chance(0.2);
  const quoted = (text) =>
    quotesAll || text.includes(delimiter) || /["\n]/.test(text)
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  const height = pick([3, 4, 6, 12, 40, 250]);
  const gaps = pick([0, 0, 0.1]);
  const gap = pick(delimiter === ' ' ? ['NA', 'NaN'] : ['', '', 'NA', 'NaN', '#N/A']);

  const numberColumn = () => {
    const [scale, places, shift] = [pick([1, 10, 100, 1e5]), pick([0, 1, 2, 4]), pick([0, 0.5])];
    const values = Array.from({ length: height }, (_, i) =>
      i !== 1 && chance(gaps) ? NaN : Number(((uniform() - shift) * scale).toFixed(places)) + 0,
    );
    return {
      values,
      cells: values.map((x) => (Number.isNaN(x) ? gap : x.toFixed(places).replace('.', decimal))),
    };
  };
  const textColumn = () => {
    const words = chance(0.5) ? LABELS : [...LABELS, ...LONG_LABELS];
    const text = Array.from({ length: height }, () => pick(words));
    return { text, cells: text.map(quoted) };
  };
  const dateColumn = () => {
    const times = Array.from({ length: height }, () => below(20000) * 864e5);
    return { times, cells: times.map((time) => new Date(time).toISOString().slice(0, 10)) };
  };
  const numeric = Array.from({ length: 1 + below(6) }, numberColumn);
  const labels = Array.from({ length: pick([0, 0, 1, 1, 2]) }, () =>
    chance(0.7) ? textColumn() : dateColumn(),
  );
  const columns = chance(0.8) ? [...labels, ...numeric] : [...numeric, ...labels];
  // A row of nothing but separators is a blank one.
  if (labels.length === 0 && gap === '') {
    for (const [i, value] of numeric[0].values.entries()) {
      if (Number.isNaN(value)) [numeric[0].values[i], numeric[0].cells[i]] = [7, '7'];
    }
  }

  const style = pick([
    'words',
    'words',
    'words',
    'words',
    'words',
    'none',
    'years',
    'comment',
    'r',
  ]);
  const words = [...NAMES, ...(style === 'words' && chance(0.4) ? LONG_NAMES : [])];
  const hasYears = style === 'years' && numeric.length > 2;
  for (const [k, column] of columns.entries()) {
    const word = words.splice(below(words.length), 1)[0];
    column.name =
      style === 'none' ? `column${k + 1}` : hasYears && column.values ? String(2001 + k) : word;
  }
  // "1,5" alone is two columns by convention, and so is "Route 1,5"; a name or a third cell settles it.
  if (
    decimal === ',' &&
    numeric.length === 1 &&
    (labels.length === 0 ? style !== 'words' : delimiter === ' ' && style === 'none')
  )
    return randomTable(seed + 1e9);
  const omitsFirst = style === 'r' && columns[0].text && columns.length > 2 && delimiter !== ',';
  if (omitsFirst) columns[0].name = 'column1';
  const header = columns
    .slice(omitsFirst ? 1 : 0)
    .map(({ name }) => quoted(name))
    .join(delimiter);

  const lines = [];
  if (chance(0.25)) lines.push(pick(TITLES), ...(chance(0.6) || style === 'none' ? [''] : []));
  if (style === 'words' && chance(0.15))
    lines.push(...SETTINGS.slice(below(3)).map((pair) => pair.join(delimiter)), '');
  if (chance(0.15)) lines.push('# written by the logger', '');
  if (style !== 'none') lines.push(style === 'comment' ? `# ${header}` : header);
  if (style === 'words' && delimiter !== ' ' && columns[0].text && chance(0.2))
    lines.push(columns.map(({ values }) => (values ? pick(UNITS) : '')).join(delimiter));
  for (let i = 0; i < height; i++) {
    lines.push(columns.map(({ cells }) => cells[i]).join(delimiter));
    if (chance(0.02)) lines.push(pick(['', '# a remark on the last row']));
  }
  return {
    text: lines.join(pick(['\n', '\r\n'])) + pick(['\n', '\n', '']),
    rows: Array.from({ length: height }, (_, i) => numeric.map(({ values }) => values[i])),
    names: numeric.map(({ name }) => name),
    columns,
  };
}
