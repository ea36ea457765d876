// Draws an analysis. Names from the file are only ever set as text.
const BLUE = '#2a6fb0';
const [MARGIN, LARGEST_LOADINGS] = [44, 8];

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const chooser = /** @type {HTMLSelectElement} */ (byId('column'));
const short = (/** @type {number} */ value) => String(Number(value.toPrecision(3)));

/**
 * Clears a canvas, labels its axes, and returns where a value goes.
 * @param {string} id
 * @param {[low: number, high: number, label: string][]} axes
 */
function frame(id, [[x0, x1, xLabel], [y0, y1, yLabel]]) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId(id));
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  pen.scale(devicePixelRatio, devicePixelRatio);
  const x = (/** @type {number} */ v) =>
    MARGIN + ((v - x0) / (x1 - x0 || 1)) * (width - 1.5 * MARGIN);
  const y = (/** @type {number} */ v) =>
    height - MARGIN - ((v - y0) / (y1 - y0 || 1)) * (height - 1.7 * MARGIN);
  Object.assign(pen, {
    font: '12px sans-serif',
    fillStyle: '#444',
    strokeStyle: '#bbb',
    textAlign: 'center',
  });
  pen.strokeRect(x(x0), y(y1), x(x1) - x(x0), y(y0) - y(y1));
  for (const v of [x0, x1]) pen.fillText(short(v), x(v), y(y0) + 16);
  pen.fillText(xLabel, x((x0 + x1) / 2), y(y0) + 30);
  pen.textAlign = 'right';
  for (const v of [y0, y1]) pen.fillText(short(v), MARGIN - 6, y(v) + 4);
  pen.textAlign = 'left';
  pen.fillText(yLabel, MARGIN, y(y1) - 8);
  return { pen, x, y };
}

/** @param {import('./analyse.cjs').Column} column */
function drawHistogram({ name, counts, edges }) {
  const { pen, x, y } = frame('histogram', [
    [edges[0], edges[counts.length], name],
    [0, Math.max(...counts), 'rows'],
  ]);
  pen.fillStyle = BLUE;
  for (const [k, count] of counts.entries())
    pen.fillRect(x(edges[k]), y(count), x(edges[k + 1]) - x(edges[k]) - 1, y(0) - y(count));
}

/** @param {import('./analyse.cjs').Components} components */
function drawComponents({ names, shares, loadings, points }) {
  const reach = Math.max(...points.flat().map(Math.abs));
  const label = (/** @type {number} */ k) =>
    `PC${k + 1}, ${(100 * shares[k]).toFixed(0)}% of the variance`;
  const { pen, x, y } = frame('components', [
    [-reach, reach, label(0)],
    [-reach, reach, label(1)],
  ]);
  pen.fillStyle = `${BLUE}60`;
  for (const [a, b] of points) pen.fillRect(x(a) - 1.5, y(b) - 1.5, 3, 3);
  pen.fillStyle = pen.strokeStyle = '#a8420b';
  const longest = [...loadings.entries()].sort(
    ([, p], [, q]) => Math.hypot(...q) - Math.hypot(...p),
  );
  /** @type {number[][]} */
  const labels = [];
  for (const [j, [a, b]] of longest.slice(0, LARGEST_LOADINGS)) {
    const [tipX, tipY] = [x(0.8 * reach * a), y(0.8 * reach * b)];
    pen.stroke(new Path2D(`M${x(0)},${y(0)} L${tipX},${tipY}`));
    pen.textAlign = a < 0 ? 'right' : 'left';
    let labelY = tipY;
    while (labels.some(([u, v]) => Math.abs(u - tipX) < 80 && Math.abs(v - labelY) < 13))
      labelY -= 13;
    labels.push([tipX, labelY]);
    pen.fillText(names[j], tipX, labelY);
  }
}

let latest = '';

/** @param {string | null | undefined} path */
async function open(path) {
  if (!path) return;
  latest = path;
  document.body.className = 'busy';
  const outcome = await window.tables.analyse(path);
  if (path !== latest) return;
  document.body.className = 'error' in outcome ? 'failed' : 'ready';
  byId('status').textContent =
    'error' in outcome ? outcome.error : `${outcome.file}: ${outcome.rows} rows`;
  if ('error' in outcome) return;
  const { columns, components } = outcome;
  chooser.replaceChildren(...columns.map(({ name }) => new Option(name)));
  byId('components').style.visibility = components ? 'visible' : 'hidden';
  const draw = () => {
    if (columns.length > 0) drawHistogram(columns[chooser.selectedIndex]);
    if (components) drawComponents(components);
  };
  chooser.onchange = window.onresize = draw;
  draw();
}

byId('open').onclick = async () => open(await window.tables.choose());
open(new URLSearchParams(location.search).get('path'));
