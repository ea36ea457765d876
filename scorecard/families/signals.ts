import { family } from '../harness/family.js';
import { list, table } from '../harness/plain.js';
import { filteredColumns, shortTimeTransform } from '../kinds/signals.js';

export default [
  family('channels in mixed units through b and a', filteredColumns, 30, (draw) => {
    const units = list(draw.integer(1, 12), () => draw.magnitude(1e-6, 1e6));
    const order = draw.cycle([0, 1, 2, 4, 9, 30]);
    // A leading coefficient that outweighs the rest makes the filter stable.
    const a = [order + 1, ...list(order, () => draw.uniform(-1, 1))];
    const x = table(draw.integer(1, 1500), units.length, (_, c) => units[c] * draw.normal());
    return { x, b: draw.normals(draw.integer(1, 40)), a };
  }),
  family('short-time transforms of any sizes', shortTimeTransform, 30, (draw) => {
    const segment = draw.integer(2, 90);
    const x = draw.normals(draw.integer(segment, 900));
    const window = list(segment, (i) => Math.sin((Math.PI * (i + 0.5)) / segment));
    const overlap = draw.integer(0, segment - 1);
    const frame = draw.integer(0, Math.floor((x.length - 1) / (segment - overlap)));
    return { x, window, overlap, frame };
  }),
];
