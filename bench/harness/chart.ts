import { ratioOf, short } from './results.js';
import type { Summary } from './summary.js';

const ROW = 30;
const TOP = 48;
const WIDTH = 900;
const TICKS = [0.125, 0.25, 0.5, 1, 2, 4, 8, 16];

/** Where a ratio lies on the logarithmic axis. */
const place = (ratio: number) =>
  Math.round(490 + 80 * Math.min(Math.max(Math.log2(ratio), -3.2), 4.2));

const escaped = (text: string) =>
  text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

function strip({ title, rows, mean }: Summary, index: number): string {
  const y = TOP + (index + 0.5) * ROW;
  const dots = rows.map(
    (row, k) =>
      `<circle cx="${place(ratioOf(row))}" cy="${y + 4 * ((k % 3) - 1)}" r="3.5" opacity="0.6" fill="${ratioOf(row) >= 1 ? '#2a7ab9' : '#d9730d'}"/>`,
  );
  return (
    `<text x="220" y="${y + 4}" text-anchor="end">${escaped(title)}</text>${dots.join('')}` +
    `<path d="M${place(mean)} ${y - 12}v24" stroke="#111" stroke-width="2.5"/>` +
    `<text x="${WIDTH - 12}" y="${y + 4}" text-anchor="end" font-weight="bold">${short(mean)}×</text>`
  );
}

/** A dot for each piece of work, and a mark at each area's geometric mean. */
export function chart(areas: Summary[]): string {
  const height = TOP + areas.length * ROW + 10;
  const axis = TICKS.map(
    (tick) =>
      `<path d="M${place(tick)} ${TOP}V${height - 10}" stroke="${tick === 1 ? '#888' : '#ddd'}"/>` +
      `<text x="${place(tick)}" y="${TOP - 6}" text-anchor="middle">${tick}×</text>`,
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    `<text x="10" y="18" font-weight="bold">The quickest peer's time over corvec's. Orange dots are losses; the black mark is the geometric mean.</text>`,
    ...axis,
    ...areas.map(strip),
    '</svg>\n',
  ].join('\n');
}
