import { type Comparison, ratioOf, short } from './results.js';

const ROW = 18;
const TOP = 44;
const WIDTH = 960;
const TICKS = [0.25, 0.5, 1, 2, 4, 8, 16, 32];

/** Where a ratio lies on the logarithmic axis. */
const place = (ratio: number) => Math.round(590 + 62 * Math.min(Math.max(Math.log2(ratio), -2), 5));

const escaped = (text: string) =>
  text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

function bar(row: Comparison, index: number): string {
  const y = TOP + index * ROW;
  const ratio = ratioOf(row);
  const target = row.target ?? 1;
  const [left, right] = [place(Math.min(ratio, 1)), place(Math.max(ratio, 1))];
  return (
    `<text x="455" y="${y + 12}" text-anchor="end">${escaped(`${row.name} (${row.peer})`)}</text>` +
    `<rect x="${left}" y="${y + 2}" width="${right - left}" height="13" fill="${ratio >= target ? '#2a7ab9' : '#d9730d'}"/>` +
    `<path d="M${place(target)} ${y}v17" stroke="#111" stroke-width="2"/>` +
    `<text x="${Math.max(right, place(target)) + 6}" y="${y + 12}">${short(ratio)}×</text>`
  );
}

/** One bar for each row, with a mark at its target. */
export function chart(rows: Comparison[]): string {
  const height = TOP + rows.length * ROW + 10;
  const axis = TICKS.map(
    (tick) =>
      `<path d="M${place(tick)} ${TOP}V${height - 10}" stroke="#ddd"/>` +
      `<text x="${place(tick)}" y="${TOP - 6}" text-anchor="middle">${tick}×</text>`,
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    `<text x="10" y="18" font-weight="bold">The peer's time over corvec's. The black mark is the target; orange misses it.</text>`,
    ...axis,
    ...rows.map(bar),
    '</svg>\n',
  ].join('\n');
}
