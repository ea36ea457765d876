// Reads a whole table.
import { checkOptions } from '../../runtime/check.js';
import type { AsyncOptions, Steps } from '../../runtime/steps.js';
import type { Reader } from '../transport/cursor.js';
import { lastLines } from './lines.js';
import { settingsOf, TABLE_KEYS, type Table, type TableOptions } from './options.js';
import { RowParser } from './parser.js';
import { planSteps } from './plan.js';

export function* parseTable(reader: Reader, given?: TableOptions & AsyncOptions): Steps<Table> {
  const options = checkOptions(given, TABLE_KEYS);
  const settings = settingsOf(options);
  const origin = reader.offset;
  yield* reader.startText(options);
  const bytes = reader.bytes.subarray(
    0,
    lastLines(reader.bytes, reader.offset, settings.skipFooter ?? 0),
  );
  const plan = yield* planSteps(reader, bytes, origin, settings);
  const parser = new RowParser(plan, settings);
  const [rows] = yield* parser.parse(reader, bytes, plan.start, false);
  parser.skipFooter(reader, bytes.length);
  reader.offset = reader.bytes.length;
  return parser.tableOf(rows);
}
