// Reads a table of any size, a window of its text at a time.
import { uninitialized } from '../../runtime/arrays.js';
import { checkOptions, checkSize } from '../../runtime/check.js';
import { fail } from '../../runtime/errors.js';
import { type AsyncOptions, runAsync, type Steps } from '../../runtime/steps.js';
import { textChunks } from '../transport/chunks.js';
import { isLineEnd, Reader } from '../transport/cursor.js';
import { lastLines } from './lines.js';
import { type Settings, settingsOf, TABLE_KEYS, type Table, type TableOptions } from './options.js';
import { RowParser, type Rows } from './parser.js';
import { planSteps } from './plan.js';
import { dialectOf, sampleRows } from './sample.js';

/** Options of `io.readTableBatches`. */
export interface BatchOptions extends TableOptions, AsyncOptions {
  /** How many rows each batch but the last has. 65,536 by default, or fewer if the table is wide. */
  rows?: number;
}

const DEFAULT_ROWS = 2 ** 16;
const DEFAULT_CELLS = 2 ** 21;
/** Enough text to keep every thread busy, and little enough to stay in the cache. */
const WINDOW_BYTES = 2 ** 22;
/** The layout and the types are settled on at least so many lines, unless they are very long. */
const FIRST_LINES = 4000;
/** Without a limit, one stray quote would pull the rest of the file into memory. */
const MOST_ROW_BYTES = 2 ** 27;

/** The text that has arrived and is not yet parsed. */
class Window {
  bytes = Buffer.allocUnsafeSlow(0);
  length = 0;
  /** Counted only up to `wantedLines`, so that a slow stream is parsed as soon as that pays. */
  #lines = 0;
  #wantedLines: number;
  #wantedBytes = WINDOW_BYTES;

  constructor(lines: number) {
    this.#wantedLines = lines;
  }

  get isReady(): boolean {
    return this.#lines >= this.#wantedLines || this.length >= this.#wantedBytes;
  }

  add(chunk: Buffer): void {
    if (this.length + chunk.length > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(2 * (this.length + chunk.length));
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    this.length += chunk.copy(this.bytes, this.length);
    if (chunk.length >= WINDOW_BYTES / 4) return;
    for (let k = chunk.indexOf(10); k >= 0 && !this.isReady; k = chunk.indexOf(10, k + 1))
      this.#lines++;
  }

  /** Whole lines. A last carriage return may be half of a line end. */
  lines(): Buffer {
    let end = this.length - (this.bytes[this.length - 1] === 13 ? 1 : 0);
    while (end > 0 && !isLineEnd(this.bytes[end - 1])) end--;
    return this.bytes.subarray(0, end);
  }

  /** Drops what has been parsed, and waits for so many more lines. */
  drop(count: number, lines: number): void {
    this.bytes.copyWithin(0, count, this.length);
    this.length -= count;
    if (this.length > MOST_ROW_BYTES)
      fail(
        'ERR_TOO_LARGE',
        `a row is longer than ${MOST_ROW_BYTES} bytes, which is the limit in batches; is a quote left open?`,
      );
    // Doubling keeps the work linear while one long row arrives.
    this.#wantedBytes = Math.max(WINDOW_BYTES, 2 * this.length);
    this.#wantedLines = Math.max(lines, count === 0 ? 2 * this.#lines : 0);
    this.#lines = 0;
  }
}

/** Collects rows from stretches of any length into one batch. */
class Batch implements Rows {
  count = 0;
  numbers: Float64Array = new Float64Array(0);
  dates: Float64Array[] = [];
  text: string[][] = [];

  /** Takes rows from `first` on, until there are `size`, and returns how many it took. */
  take(rows: Rows, first: number, size: number): number {
    const count = Math.min(size - this.count, rows.count - first);
    const append = (to: Float64Array | undefined, from: Float64Array) => {
      const width = from.length / Math.max(rows.count, 1);
      let all = to ?? new Float64Array(0);
      if (all.length < (this.count + count) * width) {
        // `size` may be far more than the file has.
        const room = Math.min(size, Math.max(2 * (this.count + count), DEFAULT_CELLS / width));
        all = uninitialized('float64', Math.ceil(room) * width, 'the batch');
        all.set(to ?? []);
      }
      all.set(from.subarray(first * width, (first + count) * width), this.count * width);
      return all;
    };
    this.numbers = append(this.numbers, rows.numbers);
    this.dates = rows.dates.map((column, c) => append(this.dates[c], column));
    this.text = rows.text.map((column, c) => {
      const all = this.text[c] ?? [];
      for (let i = first; i < first + count; i++) all.push(column[i]);
      return all;
    });
    this.count += count;
    return count;
  }

  finish(width: number): Rows {
    const { count, text } = this;
    const dates = this.dates.map((column) =>
      column.length > count ? column.slice(0, count) : column,
    );
    return { count, numbers: this.numbers.subarray(0, count * width), dates, text };
  }
}

class Stretches {
  parser: RowParser | undefined;
  #scratch: Float64Array = new Float64Array(0);

  constructor(
    private readonly settings: Settings,
    private readonly skipLines: number,
  ) {}

  #allocate = (length: number) => {
    if (this.#scratch.length < length)
      this.#scratch = uninitialized('float64', Math.ceil(1.1 * length), 'the batch');
    return this.#scratch;
  };

  /** The rows of a window and where they end, or undefined if it has too few to settle the layout. */
  *steps(text: Buffer, isPartial: boolean): Steps<[Rows, end: number] | undefined> {
    const { settings } = this;
    const reader = new Reader(text, false, true);
    // The last lines wait for the next window, since they may be the footer or a total.
    const held = (settings.skipFooter ?? 0) + (isPartial ? 1 : 0);
    if (!this.parser) yield* reader.startText({ skipLines: this.skipLines });
    const bytes = text.subarray(0, lastLines(text, reader.offset, held));
    let start = 0;
    if (!this.parser) {
      if (isPartial && !holdsSample(bytes, reader.offset, settings)) return undefined;
      const plan = yield* planSteps(reader, bytes, 0, settings);
      [this.parser, start] = [new RowParser(plan, settings), plan.start];
    }
    const linesBefore = start === 0 ? this.parser.lineCount : 0;
    try {
      const result = yield* this.parser.parse(reader, bytes, start, isPartial, this.#allocate);
      if (!isPartial) this.parser.skipFooter(reader, bytes.length);
      return result;
    } catch (error) {
      if (error instanceof Error && 'code' in error && /^line \d/.test(error.message))
        fail(
          error.code as 'ERR_PARSE',
          error.message.replace(/\d+/, (line) => String(Number(line) + linesBefore)),
        );
      throw error;
    }
  }
}

/** Whether the text holds a whole sample, so that its layout is found as `readTable` finds it. */
function holdsSample(bytes: Buffer, start: number, settings: Settings): boolean {
  const rows = sampleRows(bytes, start, dialectOf(settings, ''), FIRST_LINES / 2 + 1);
  return (rows.at(-1)?.end ?? Infinity) < lastLines(bytes, start, 1);
}

async function* batchesOf(
  chunks: AsyncIterable<Buffer>,
  stretches: Stretches,
  firstLines: number,
  given: number | undefined,
  signal?: AbortSignal,
) {
  const window = new Window(firstLines);
  let [batch, size, width, hasYielded] = [new Batch(), given ?? DEFAULT_ROWS, 0, false];
  const finished = () => {
    signal?.throwIfAborted();
    const table = (stretches.parser as RowParser).tableOf(batch.finish(width));
    [batch, hasYielded] = [new Batch(), true];
    return table;
  };
  async function* parse(isPartial: boolean) {
    const text = isPartial ? window.lines() : window.bytes.subarray(0, window.length);
    const [rows, end] = (await runAsync(stretches.steps(text, isPartial), { signal })) ?? [
      undefined,
      0,
    ];
    if (rows !== undefined && rows.count > 0) {
      width = rows.numbers.length / rows.count;
      size =
        given ??
        Math.min(
          DEFAULT_ROWS,
          Math.ceil(DEFAULT_CELLS / (width + rows.text.length + rows.dates.length)),
        );
    }
    for (let first = 0; rows !== undefined; yield finished()) {
      first += batch.take(rows, first, size);
      if (batch.count < size) break;
    }
    window.drop(end, size - batch.count);
  }
  for await (const chunk of chunks) {
    window.add(chunk);
    if (window.isReady) yield* parse(true);
  }
  yield* parse(false);
  if (batch.count > 0 || !hasYielded) yield finished();
}

export function tableBatches(
  source: unknown,
  given?: BatchOptions,
): AsyncGenerator<Table, void, undefined> {
  const options = checkOptions(given, [...TABLE_KEYS, 'rows']);
  const rows = options.rows === undefined ? undefined : checkSize(options.rows, 'rows', 1);
  const skipLines = checkSize(options.skipLines ?? 0, 'skipLines');
  const stretches = new Stretches(settingsOf(options), skipLines);
  return batchesOf(
    textChunks(source, options),
    stretches,
    skipLines + FIRST_LINES,
    rows,
    options.signal,
  );
}
