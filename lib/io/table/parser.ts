// Reads the rows under a plan, in one stretch or in many, and keeps what they have settled so far.
import { Matrix } from '../../matrix/matrix.js';
import { uninitialized } from '../../runtime/arrays.js';
import { fail } from '../../runtime/errors.js';
import type { Steps } from '../../runtime/steps.js';
import type { Reader } from '../transport/cursor.js';
import { decodeLabel, isWestern } from '../transport/encoding.js';
import {
  type Allocate,
  type Body,
  type Census,
  type Parsed,
  parseBody,
  ROLE,
  refuseCell,
} from './body.js';
import {
  DecimalMark,
  type Findings,
  FORMATTED_HINT,
  isFormatted,
  isNumeric,
  isVoid,
  orderSteps,
  ordersLeft,
  refuseStrays,
} from './census.js';
import { byName, chosenColumns } from './choice.js';
import { countLines, lastLines, nextLine } from './lines.js';
import { DATE_ORDERS, type DateOrder, type Settings, type Table } from './options.js';
import { LISTED_COMMENTS, type Plan } from './plan.js';
import {
  CELL,
  dialectOf,
  isNumber,
  isText,
  type Row,
  sampleRows,
  startOf,
  textOf,
} from './sample.js';
import { isFootnote, isTotal } from './wording.js';
import { columnsOf } from './words.js';

/** Rows in the file's order of columns. The numbers are listed row by row. */
export interface Rows {
  count: number;
  numbers: Float64Array;
  dates: Float64Array[];
  text: string[][];
}

const MOST_HINTS = 100;
const MOST_NOTES = 20;

export class RowParser {
  readonly #names: string[];
  readonly #roles: Uint8Array;
  /** The matrix's columns, if the options choose them. */
  readonly #wanted: number[] | undefined;
  readonly #decimal: DecimalMark;
  readonly #datesSeen = new Map<number, number>();
  readonly #orders = new Map<string, DateOrder>();
  /** The columns of each role, once the first stretch has settled them. */
  #places: number[][] | undefined;
  /** Columns that were left out before they had shown anything. */
  #unknown: number[] = [];
  #leftOut: string[] = [];
  #hints: string[] = [];
  #hasPercentRow = false;
  #hasPercentComment: boolean;

  constructor(
    private readonly plan: Plan,
    private readonly settings: Settings,
  ) {
    this.#names = plan.names.map((name, k) => name || `column${k + 1}`);
    this.#roles = new Uint8Array(plan.names.length);
    this.#decimal = new DecimalMark(plan.delimiter);
    this.#hasPercentComment = plan.comments.some((line) => line.startsWith('%'));
    const choose = (option: 'columns' | 'text' | 'dates', role: number) => {
      const places = chosenColumns(settings[option] ?? [], option, this.#names);
      for (const k of places) {
        if (this.#roles[k] !== ROLE.counted && this.#roles[k] !== role)
          fail(
            'ERR_INVALID_VALUE',
            `only one of columns, text and dates may name "${this.#names[k]}"`,
          );
        this.#roles[k] = role;
      }
      return places;
    };
    this.#wanted = settings.columns && choose('columns', ROLE.number);
    choose('text', ROLE.text);
    for (const k of choose('dates', ROLE.date)) this.#datesSeen.set(k, 0);
  }

  /** How many lines have been read. */
  get lineCount(): number {
    return Object.values(this.plan.lines).reduce((sum, count) => sum + count);
  }

  /** The roles that a census suggests for the columns which the options leave open. */
  #rolesBy(census: Census, keepsVoid: boolean): Uint8Array {
    return this.#roles.map((role, k) => {
      if (role !== ROLE.counted) return role;
      const isNamedVoid = keepsVoid && isVoid(census, k) && this.plan.names[k] !== '';
      if (isNumeric(census, k) || isNamedVoid) return this.#wanted ? role : ROLE.number;
      return this.settings.takesAllText && this.#isColumn(census, k) ? ROLE.text : role;
    });
  }

  /** A trailing separator makes no column. */
  #isColumn(census: Census, k: number): boolean {
    return this.plan.names[k] !== '' || !isVoid(census, k) || k < this.plan.required;
  }

  #setOrder(roles: Uint8Array, k: number, order: DateOrder | undefined): void {
    if (order !== undefined) roles[k] = ROLE.date + 1 + DATE_ORDERS.indexOf(order);
  }

  /** The sample nearly always shows what the columns hold, and then one pass is enough. */
  *#guess(body: Body): Steps<Uint8Array> {
    const bytes = body.bytes.subarray(0, this.plan.sampleEnd);
    const { census } = yield* parseBody(
      { ...body, bytes, isPartial: body.isPartial || bytes.length < body.bytes.length },
      this.#roles,
    );
    const roles = this.#rolesBy(census, body.isPartial);
    for (const k of this.#datesSeen.keys())
      this.#setOrder(
        roles,
        k,
        this.settings.dateOrder ?? DATE_ORDERS[ordersLeft(census.seen[k])[0]],
      );
    // Text is not counted, and a column may turn out to hold numbers further down.
    return this.settings.takesAllText && bytes.length < body.bytes.length
      ? roles.map((role, k) => (role === ROLE.text && isVoid(census, k) ? this.#roles[k] : role))
      : roles;
  }

  *#settleColumns(body: Body, guess: Uint8Array, { census, rows }: Parsed): Steps<void> {
    const roles = this.#rolesBy(census, body.isPartial || rows === 0);
    const places: number[][] = [[], [], [], []];
    for (let k = 0; k < roles.length; k++) {
      this.#roles[k] = guess[k] >= ROLE.text ? guess[k] : roles[k];
      places[Math.min(this.#roles[k], ROLE.date)].push(k);
    }
    this.#places = places;
    const leftOut = places[ROLE.counted].filter(
      (k) => !isNumeric(census, k) && this.#isColumn(census, k),
    );
    this.#leftOut = leftOut.map((k) => this.#names[k]);
    this.#unknown = this.#wanted ? [] : places[ROLE.counted].filter((k) => isVoid(census, k));
    const formatted = new Set(
      leftOut.filter(
        (k) =>
          isFormatted(census, k) && (census.texts[k] === 0 || this.plan.types[k] === 'formatted'),
      ),
    );
    if (formatted.size > 0 && !this.#wanted && places[ROLE.counted].length === roles.length)
      yield* refuseCell(
        body,
        this.#roles,
        (k) => (formatted.has(k) ? 1 << CELL.formatted : 0),
        'ERR_PARSE',
        () => `no column holds plain numbers; ${FORMATTED_HINT}`,
      );
    for (const k of leftOut) {
      const hint = formatted.has(k)
        ? FORMATTED_HINT
        : this.plan.types[k] === 'date'
          ? 'the option dates reads it'
          : census.numbers[k] > 0 &&
            `it has ${census.numbers[k]} numbers among its text, which the options columns and missing read`;
      if (hint && this.#hints.length < MOST_HINTS) this.#hints.push(`"${this.#names[k]}": ${hint}`);
    }
  }

  /** Notes the lines that held no rows. */
  #account({ reader, bytes }: Body, parsed: Parsed): void {
    const { lines, comments } = this.plan;
    for (const part of ['data', 'comment', 'blank'] as const) lines[part] += parsed.lines[part];
    for (const start of parsed.commentStarts.subarray(
      0,
      Math.max(0, LISTED_COMMENTS - comments.length),
    ))
      comments.push(textOf(bytes, { start, end: nextLine(bytes, start) }));
    this.#hasPercentRow ||= parsed.percentRow >= 0;
    this.#hasPercentComment ||= parsed.hasPercentComment;
    if (this.#hasPercentRow && this.#hasPercentComment)
      reader.refuse(
        'ERR_AMBIGUOUS',
        "some lines that start with % are comments, and others look like rows; the option comment ('' or '%') settles it",
        Math.max(parsed.percentRow, 0),
      );
  }

  #refuseFooter({ reader, bytes, start, dialect }: Body): void {
    const last = lastLines(bytes, start, 1);
    const [row] =
      last > start || this.plan.lines.data > 0 ? sampleRows(bytes, last, dialect, 1) : [];
    if (row === undefined || row.isComment) return;
    const says = ({ cells }: Row, test: (text: string) => boolean) =>
      cells.some((cell) => isText(cell) && test(startOf(bytes, cell)));
    const isNote = (line: Row | undefined) =>
      line?.filled === 1 && line.count > 1 && says(line, isFootnote);
    if (isNote(row)) {
      // Whoever left out only the last note would get the others as rows of NaN.
      let count = 1;
      for (let from = last; count < MOST_NOTES; count++) {
        const above = lastLines(bytes, start, count + 1);
        const [line] = sampleRows(bytes.subarray(0, from), above, dialect, 1);
        if (!isNote(line)) break;
        from = above;
      }
      reader.refuse(
        'ERR_AMBIGUOUS',
        `the table seems to end in notes; the option skipFooter: ${count} leaves them out, and 0 keeps all`,
        last,
      );
    }
    if (row.cells.some(isNumber) && says(row, isTotal))
      reader.refuse(
        'ERR_AMBIGUOUS',
        'the last row looks like a total; the option skipFooter: 1 leaves it out, and 0 keeps it',
        last,
      );
  }

  /** Reads the rows from `start` to the end of `bytes`, and says where the last whole one ends. */
  *parse(
    reader: Reader,
    bytes: Buffer,
    start: number,
    isPartial: boolean,
    allocate?: Allocate,
  ): Steps<[Rows, end: number]> {
    const { plan, settings } = this;
    const { required, hasLabels, delimiter } = plan;
    const body = {
      reader,
      bytes,
      start,
      dialect: dialectOf(settings, delimiter),
      required,
      hasLabels,
      isPartial,
    };
    if (!isPartial && settings.skipFooter === undefined) this.#refuseFooter(body);
    const guess = this.#places ? this.#roles.slice() : yield* this.#guess(body);
    let parsed = yield* parseBody(body, guess, allocate);
    if (!this.#places) yield* this.#settleColumns(body, guess, parsed);
    const [roles, { census }] = [this.#roles, parsed];
    const findings: Findings = { body, roles, census, names: this.#names };
    const late = this.#unknown.find((k) => census.numbers[k] > 0);
    if (late !== undefined)
      yield* refuseCell(
        body,
        roles,
        (k) => (k === late ? (1 << CELL.text) - 1 : 0),
        'ERR_AMBIGUOUS',
        () =>
          `"${this.#names[late]}" was empty in the first rows, and was left out; the option columns says which to read`,
      );
    yield* refuseStrays(findings, settings.roundIntegers);
    for (const [k, earlier] of this.#datesSeen) {
      this.#datesSeen.set(k, earlier | census.seen[k]);
      const order = yield* orderSteps(findings, k, earlier | census.seen[k], settings.dateOrder);
      this.#setOrder(roles, k, order);
      if (order !== undefined) this.#orders.set(this.#names[k], order);
    }
    const hasGroups = settings.decimal === undefined && (yield* this.#decimal.settle(findings));
    this.#account(body, parsed);
    if (hasGroups || Buffer.compare(roles, guess) !== 0) {
      const dialect = dialectOf(
        { ...settings, decimal: settings.decimal ?? this.#decimal.mark },
        delimiter,
      );
      parsed = yield* parseBody({ ...body, dialect }, roles, allocate);
    }
    return [this.#rowsOf(reader, parsed), parsed.end];
  }

  #decode(reader: Reader, cell: Buffer): string {
    if (this.settings.hasEncoding) return cell.toString();
    if (isWestern(cell)) return decodeLabel(cell);
    reader.refuse(
      'ERR_AMBIGUOUS',
      "this text is not UTF-8; the option encoding names its code page, such as 'windows-1251' or 'shift_jis'",
      Math.max(reader.bytes.indexOf(cell), 0),
    );
  }

  #rowsOf(reader: Reader, { rows, numbers, dates, words }: Parsed): Rows {
    const widths = (this.#places as number[][]).map((places) => places.length);
    const length = rows * widths[ROLE.number];
    for (const marker of this.settings.missingNumbers) {
      for (let k = 0; k < length; k++) if (numbers[k] === marker) numbers[k] = NaN;
    }
    const width = widths[ROLE.date];
    const dateColumn = (_: unknown, c: number) => {
      if (width === 1 && dates.length === rows) return dates;
      const column = uninitialized('float64', rows);
      for (let i = 0; i < rows; i++) column[i] = dates[i * width + c];
      return column;
    };
    return {
      count: rows,
      numbers: numbers.subarray(0, length),
      dates: Array.from({ length: width }, dateColumn),
      text: columnsOf(words, widths[ROLE.text], (cell) => this.#decode(reader, cell)),
    };
  }

  /** Counts what `skipFooter` has cut off the reader's bytes at `end`. */
  skipFooter({ bytes }: Reader, end: number): void {
    this.plan.lines.skipped += countLines(bytes, end, bytes.length);
  }

  tableOf({ count, numbers, dates, text }: Rows): Table {
    const [plan, names, places] = [this.plan, this.#names, this.#places as number[][]];
    const parsed = places[ROLE.number];
    const kept = this.#wanted ?? parsed;
    let matrix = new Matrix(
      count,
      parsed.length,
      numbers.byteLength < numbers.buffer.byteLength ? numbers.slice() : numbers,
    );
    if (kept.some((k, rank) => k !== parsed[rank])) {
      const ranks = new Map(parsed.map((k, rank) => [k, rank]));
      matrix = matrix.selectCols(kept.map((k) => ranks.get(k) as number));
    }
    return {
      matrix,
      names: kept.map((k) => names[k]),
      text: byName(places[ROLE.text], names, (rank) => text[rank]),
      dates: byName(places[ROLE.date], names, (rank) => dates[rank]),
      textColumns: [...this.#leftOut],
      titles: [...plan.titles],
      layout: {
        delimiter: plan.delimiter,
        decimal: this.settings.decimal ?? this.#decimal.mark ?? '.',
        headerLine: plan.headerLine,
        columns: [...names],
        dateOrders: Object.fromEntries(this.#orders),
        lines: { ...plan.lines },
        comments: [...plan.comments],
        hints: [...this.#hints],
      },
    };
  }
}
