// Draws the plots of docs/recipes.md, from what its recipes compute.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { root } from './shell.js';

const corvec = createRequire(import.meta.url)('corvec');
const COLORS = ['#2a7ab9', '#d9730d', '#3a9a5c'];
const [LEFT, RIGHT, TOP, BOTTOM] = [60, 620, 10, 260];

/**
 * Runs a recipe, and returns the expression `result` of its variables.
 * @param {string} heading
 * @param {string} result
 */
function recipe(heading, result) {
  const section = readFileSync(`${root}docs/recipes.md`, 'utf8').split(`## ${heading}\n`)[1];
  const code = /^```js\n(.*?)^```/ms.exec(section)?.[1];
  return new Function(...Object.keys(corvec), `${code}; return ${result}`)(
    ...Object.values(corvec),
  );
}

/** @typedef {{ label: string, values: number[], step: number }} Axis */

/**
 * @param {Axis} axis
 * @param {number} from
 * @param {number} to
 */
function scaleOf({ values, step }, from, to) {
  const [low, high] = [
    Math.floor(Math.min(...values) / step),
    Math.ceil(Math.max(...values) / step),
  ];
  const place = (/** @type {number} */ value) =>
    Math.round(from + ((to - from) * (value / step - low)) / (high - low));
  return { place, ticks: Array.from({ length: high - low + 1 }, (_, k) => (low + k) * step) };
}

/**
 * @param {string} name
 * @param {Axis} x
 * @param {Axis} y
 * @param {(points: string[]) => string} marks
 */
function plot(name, x, y, marks) {
  const [across, up] = [scaleOf(x, LEFT, RIGHT), scaleOf(y, BOTTOM, TOP)];
  const parts = [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 300" font-family="sans-serif" font-size="12" text-anchor="middle">',
    '<rect width="640" height="300" fill="#fff"/>',
    ...across.ticks.map(
      (tick) =>
        `<path d="M${across.place(tick)} ${TOP}V${BOTTOM}" stroke="#e4e4e4"/><text x="${across.place(tick)}" y="${BOTTOM + 15}">${tick}</text>`,
    ),
    ...up.ticks.map(
      (tick) =>
        `<path d="M${LEFT} ${up.place(tick)}H${RIGHT}" stroke="#e4e4e4"/><text x="${LEFT - 16}" y="${up.place(tick) + 4}">${tick}</text>`,
    ),
    `<text x="${(LEFT + RIGHT) / 2}" y="294">${x.label}</text>`,
    `<text transform="translate(18 ${(TOP + BOTTOM) / 2}) rotate(-90)">${y.label}</text>`,
    marks(x.values.map((value, k) => `${across.place(value)} ${up.place(y.values[k])}`)),
    '</svg>\n',
  ];
  writeFileSync(`${root}docs/recipes-${name}.svg`, parts.join('\n'));
}

process.chdir(`${root}node_modules/vega-datasets/data`);
const { days, groups } = recipe('k-means', '{ days, groups: model.labels }');
plot(
  'groups',
  { label: 'first component: warmth', values: [...days.col(0)], step: 1 },
  { label: 'second component: storm', values: [...days.col(1)], step: 2 },
  (points) =>
    COLORS.map((color, group) => {
      const dots = points.filter((_, k) => groups[k] === group).map((point) => `M${point}h0`);
      return `<path d="${dots.join('')}" stroke="${color}" stroke-width="4" stroke-linecap="round" opacity="0.7"/>`;
    }).join('\n'),
);
const { frequencies, power } = recipe('A spectrum', '{ frequencies, power }');
plot(
  'spectrum',
  { label: 'cycles a day', values: [...frequencies], step: 1 },
  { label: 'log₁₀ of the power', values: Array.from(power, Math.log10), step: 2 },
  (points) =>
    `<path d="M${points.join('L')}" fill="none" stroke="${COLORS[0]}" stroke-width="1.5"/>`,
);
