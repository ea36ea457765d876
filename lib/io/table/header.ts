// The third pass: ranks the ways to divide the first rows into titles, names, units and data.
//
// Each row has a cost in each part, and a reading costs the sum. Taking a doubtful row for data is
// the cheap mistake, because the parser then refuses it; a title is never looked at again.
import type { Reader } from '../transport/cursor.js';
import type { Split } from './dialect.js';
import { evidenceOfNames } from './numeric-names.js';
import type { Settings } from './options.js';
import { countOf, isEmpty, isNumber, isText, type Row, rowWithNames, startOf } from './sample.js';
import { holdsValues, type Look, lookOf, type Shape } from './types.js';
import { isProse, isRule, isUnit } from './wording.js';

/** Indices into the sample's rows. `names` is −1 without a header. */
export interface Reading {
  names: number;
  data: number;
}

/** How the names lie over the columns: R leaves out the first, and LabVIEW adds one at the end. */
export type Fit = 'even' | 'shifted' | 'longer' | 'wrong';

const COST = { none: 0, slight: 1, some: 2, much: 4, most: 6, never: 100 };
/** Readings this close are refused. */
const MARGIN = 1;
const MOST_UNIT_ROWS = 5;
/** How many rows under a candidate for the names are compared with it. */
const COMPARED_ROWS = 200;

interface Line {
  row: Row;
  look: Look;
  texts: string[];
  /** How many different names it would give. */
  variety: number;
  /** Whether a blank line follows it. */
  isApart: boolean;
  /** Whether it is words that chance has split into cells, or has not split at all. */
  isSentence: boolean;
  /** The last row above it after which a blank line or a title sets the rest off, or −1. */
  lastBreak: number;
}

const NEXT_LINE = /^(\r\n|\r|\n)?[ \t]*([#%/`].*(\r\n|\r|\n))*[ \t]*$/;

export class Head {
  readonly #lines: Line[] = [];
  readonly #isDoubleSpaced: boolean;

  constructor(
    private readonly reader: Reader,
    private readonly split: Split,
    private readonly shape: Shape,
    private readonly settings: Settings,
  ) {
    const { rows } = split;
    const last = rows.slice(-8, -1);
    this.#isDoubleSpaced =
      last.length > 1 && last.every((row, k) => this.#hasGap(row, rows.at(k - last.length)));
  }

  #hasGap(row: Row, next: Row | undefined): boolean {
    return (
      next !== undefined &&
      !NEXT_LINE.test(
        this.reader.bytes.toString('latin1', row.end, Math.min(next.start, row.end + 1000)),
      )
    );
  }

  #line(k: number): Line {
    if (this.#lines[k]) return this.#lines[k];
    const { bytes } = this.reader;
    const row = this.split.rows[k];
    const texts = row.cells.map((cell) => startOf(bytes, cell));
    // The corner above a column of labels is often empty.
    const hasCorner = texts[0] === '' && !texts.slice(1, row.filled).includes('');
    const above = k > 0 ? this.#line(k - 1) : undefined;
    this.#lines[k] = {
      isSentence: this.#isSentence(row),
      lastBreak: above?.isApart || above?.look === 'prose' ? k - 1 : (above?.lastBreak ?? -1),
      row,
      look: lookOf(bytes, row, this.shape, this.settings.fill),
      texts,
      variety: new Set(texts.filter(Boolean)).size + (hasCorner ? 1 : 0),
      isApart: !this.#isDoubleSpaced && this.#hasGap(row, this.split.rows[k + 1]),
    };
    return this.#lines[k];
  }

  #overValues({ texts }: Line): string[] {
    return texts.filter((text, k) => text !== '' && holdsValues(this.shape.types[k]));
  }

  #hasLabel({ texts }: Line): boolean {
    return texts.some((text, k) => text !== '' && this.shape.types[k] === 'text');
  }

  #isUnits(line: Line): boolean {
    const texts = line.look === 'prose' ? line.texts.filter(Boolean) : this.#overValues(line);
    const units = countOf(texts, isUnit);
    return units * 2 > texts.length || (units > 1 && units * 2 === texts.length);
  }

  #isSentence(row: Row): boolean {
    const { bytes } = this.reader;
    const { delimiter, rows } = this.split;
    const text = startOf(bytes, row);
    const isSpaced =
      delimiter === ',' &&
      text.includes(', ') &&
      !startOf(bytes, rows.at(-1) as Row).includes(', ');
    return (isSpaced || /^ ?$/.test(delimiter)) && isProse(text);
  }

  /** A sentence with a blank line or a comment under it. */
  #isHeading(k: number): boolean {
    const line = this.#line(k);
    const hasComment = this.split.comments.some(
      ({ start }) => start > line.row.end && start < this.split.rows[k + 1]?.start,
    );
    return (line.isApart || hasComment) && line.isSentence;
  }

  /** Whether row k, taken for the names, may well be the units under other names. */
  holdsUnits(k: number): boolean {
    const line = this.#line(k);
    return (
      line.look === 'words' && this.#overValues(line).every(isUnit) && line.texts.every(isUnit)
    );
  }

  /** Dashes where the values would be, which the data do not use for missing ones. */
  #isDashes(k: number): boolean {
    const { bytes } = this.reader;
    const isDashed = (row: Row) =>
      !row.hasValue && row.cells.every((cell) => isRule(startOf(bytes, cell)));
    return (
      this.shape.width > 1 &&
      isDashed(this.split.rows[k]) &&
      !this.split.rows.slice(k + 1).some(isDashed)
    );
  }

  /** How row k would serve as the names, if at all. */
  fitOf(k: number): Fit | undefined {
    const line = this.#line(k);
    const { row, look } = line;
    if (look !== 'prose' && look !== 'ragged') return 'even';
    const { header, fill } = this.settings;
    const { delimiter, rows } = this.split;
    if (row.cells.some(isNumber) || k + 1 === rows.length || (line.isApart && !header))
      return undefined;
    const isQuoted = row.cells.every((cell) => cell.isQuoted);
    const labels = rows.slice(k + 1).map(({ cells }) => cells[0]);
    const areLabels =
      this.shape.types[0] === 'text' ||
      this.shape.types[0] === 'date' ||
      (isQuoted && labels.every((cell) => cell.isQuoted)) ||
      (labels.length > 1 &&
        labels[0].value <= 1 &&
        labels.every(({ value }, place) => value === labels[0].value + place));
    // An unquoted comma inside each row would look the same, and so would a title of one word.
    const isPlausible = isQuoted
      ? row.count > 1 || labels[0].isQuoted
      : row.count > 1 && delimiter !== ',' && !line.isSentence;
    if (row.count === this.shape.width - 1 && areLabels && (header || isPlausible))
      return 'shifted';
    if (row.filled < 2 || (!header && line.isSentence) || (delimiter === ' ' && !header && !fill))
      return undefined;
    return row.filled > this.shape.width && (fill || row.filled === this.shape.width + 1)
      ? 'longer'
      : 'wrong';
  }

  #asNames(k: number): number {
    const line = this.#line(k);
    const { row, look } = line;
    const { header } = this.settings;
    const below = this.split.rows.slice(k + 1, k + 1 + COMPARED_ROWS);
    if (look === 'prose' || look === 'ragged')
      return this.fitOf(k) === undefined
        ? COST.never
        : COST.slight + (line.isApart ? COST.some : 0);
    if (look === 'gaps') {
      const isNamed =
        countOf(row.cells, isText) > 1 && row.cells.every((cell) => isText(cell) || isEmpty(cell));
      return isNamed
        ? COST.slight
        : header && row.filled * 2 > this.shape.used
          ? COST.some
          : COST.never;
    }
    if (look === 'words') {
      const { bytes } = this.reader;
      const recurs = (text: string, c: number) =>
        !holdsValues(this.shape.types[c]) ||
        below.some(
          ({ cells }) => cells[c] && isText(cells[c]) && startOf(bytes, cells[c]) === text,
        );
      const isUnderNames =
        k > 0 && this.#line(k - 1).look === 'words' && !this.#line(k - 1).isApart;
      return (
        COST.some * Math.max(0, 1 - line.variety / Math.min(this.shape.used, row.cells.length)) +
        (line.isSentence ? (this.#isHeading(k) ? COST.some : COST.slight) : 0) +
        (isUnderNames && this.#isUnits(line) ? COST.some + COST.slight : 0) +
        (!header && line.texts.every(recurs) && !this.#isRepeated(row, below) ? COST.much : 0)
      );
    }
    // Numbers as names must not outbid a row of words above them, which costs `much` as a title.
    const cost = Math.max(
      COST.much - evidenceOfNames(this.reader.bytes, row, below, this.shape.types),
      -1.5 * MARGIN,
    );
    return Math.min(
      cost,
      look === 'mixed' ? 1.5 * COST.slight : header ? COST.much - COST.slight : COST.much,
    );
  }

  /** Files that were joined have their names again further down. */
  #isRepeated(row: Row, below: Row[]): boolean {
    const text = startOf(this.reader.bytes, row);
    return (
      row.count > 1 &&
      below.some((other) => !other.hasValue && startOf(this.reader.bytes, other) === text)
    );
  }

  #asData(k: number): number {
    const line = this.#line(k);
    if (line.look === 'gaps') return k > 0 && this.#isDashes(k) ? COST.some : COST.none;
    if (line.look !== 'words')
      return { data: COST.none, mixed: COST.slight, ragged: COST.some, prose: COST.most }[
        line.look
      ];
    const followsWords = k > 0 && this.#line(k - 1).look === 'words' && !this.#line(k - 1).isApart;
    return followsWords && this.#hasLabel(line) && !this.#isUnits(line) ? COST.some : COST.much;
  }

  /** In a table without names, where the data start at row `data`. */
  #asLoneTitle(k: number, data: number): number {
    const { look, row, isApart } = this.#line(k);
    const isDenied = this.settings.header === false;
    if (look === 'prose')
      return k === data - 1 && !isDenied && this.fitOf(k) ? COST.much : COST.none;
    if (look === 'ragged') return isApart && row.cells.some(isText) ? COST.none : COST.never;
    if (look !== 'words') return COST.never;
    if (this.#isHeading(k)) return COST.none;
    return !isDenied ? COST.much : this.shape.width === 1 ? COST.none : COST.never;
  }

  #asTitle(k: number, names: number): number {
    const [line, header] = [this.#line(k), this.#line(names)];
    const { look, row } = line;
    if (look === 'prose' || look === 'gaps') return COST.none;
    if (look === 'ragged') {
      const isTable =
        k > 1 &&
        [0, 1, 2].every(
          (back) =>
            this.#line(k - back).look === 'ragged' &&
            countOf(this.#line(k - back).row.cells, isNumber) > 1,
        );
      return row.cells.some(isText) && !isTable ? COST.none : COST.most + COST.some;
    }
    if (look === 'data')
      return this.#isPaddedSetting(line) && header.variety > 2 ? COST.none : COST.never;
    if (look === 'mixed')
      return isText(row.cells[0]) && holdsValues(this.shape.types[0]) ? COST.none : COST.much;
    // In a single column, a run of single words is text among the values.
    const isWord = ({ texts }: Line) => !/[\s:=]/.test(texts[0]);
    if (
      this.shape.width === 1 &&
      k > 0 &&
      isWord(line) &&
      isWord(this.#line(k - 1)) &&
      header.lastBreak < k
    )
      return COST.most + COST.some + COST.slight;
    if (line.isSentence && header.look !== 'words')
      return this.#isHeading(k) ? COST.none : COST.some;
    const isSetOff = header.lastBreak >= k;
    const isPoorer =
      line.variety < header.variety && (!header.row.hasValue || line.variety * 2 <= header.variety);
    if (this.shape.width === 1 || line.isSentence || isPoorer)
      return header.look === 'words' || isPoorer ? COST.none : COST.much + COST.slight;
    return isSetOff && (header.look === 'words' || row.filled < header.row.filled)
      ? COST.none
      : COST.much + (header.look === 'words' ? 0 : COST.slight);
  }

  /** "Gain,5," from a spreadsheet, which pads every line to the table's width. */
  #isPaddedSetting({ row }: Line): boolean {
    return row.filled === 2 && this.shape.used > 2 && isText(row.cells[0]);
  }

  #asUnits(k: number, names: number): number {
    const line = this.#line(k);
    const { look, row } = line;
    if (this.settings.unitLines !== undefined) return look === 'data' ? COST.some : COST.none;
    if (look === 'gaps') return this.#isDashes(k) ? COST.none : COST.never;
    if (look !== 'words' && (look !== 'prose' || row.cells.some(isNumber))) return COST.never;
    // "A,m" may be a row of data with a letter in it.
    const isLetters =
      line.texts.some(
        (text, c) => this.shape.types[c] === 'text' && /^(?!\(|\[|units?$)[\p{L}\d]/iu.test(text),
      ) && this.#overValues(line).every((text) => /^[a-z]$/i.test(text));
    if (this.#isUnits(line)) return isLetters && look === 'words' ? COST.much : COST.none;
    if (line.variety > this.#line(names).variety || this.#line(k - 1).isApart) return COST.most;
    if (look === 'prose') return COST.slight;
    if (this.#hasLabel(line) || this.shape.width === 1) return COST.most;
    // A full row of other words may be the names under a setting, or missing values.
    const isFull = row.filled >= this.shape.used && !line.texts.slice(0, row.filled).includes('');
    return isFull &&
      (this.shape.used === 2 || !line.texts.some((text) => text.length > 1 && isUnit(text)))
      ? COST.much
      : COST.slight;
  }

  /** Without values to go by, the names are in the first row that is mostly filled. */
  #amongWords(asked: number): Reading {
    const { header, unitLines = 0 } = this.settings;
    const { rows } = this.split;
    const { width } = this.shape;
    const full = rows.findIndex(
      (row) => row.count >= this.shape.used && row.filled <= width && row.filled * 2 >= width,
    );
    const names = asked >= 0 ? asked : Math.max(full, 0);
    return header === false
      ? { names: -1, data: names }
      : { names, data: Math.min(names + 1 + unitLines, rows.length) };
  }

  /** Every reading in which no plain row of data is a title, with its cost. */
  #readings(asked: number, header: boolean | undefined): (Reading & { cost: number })[] {
    const { rows } = this.split;
    const { unitLines } = this.settings;
    let last = Math.max(asked, 0);
    while (
      last < rows.length - 1 &&
      (this.#line(last).look !== 'data' || this.#isPaddedSetting(this.#line(last)))
    )
      last++;
    const end = Math.min(last + 1 + (unitLines ?? 0), rows.length);
    const rest = new Float64Array(end + 1);
    for (let k = end - 1; k >= 0; k--) rest[k] = rest[k + 1] + this.#asData(k);
    const sum = (from: number, to: number, costOf: (k: number) => number) => {
      let total = 0;
      for (let k = from; k < to && total < COST.never; k++) total += costOf(k);
      return total < COST.never ? total : Infinity;
    };

    const readings = [];
    for (let data = 0; !header && !unitLines && asked < 0 && data <= last; data++)
      readings.push({
        names: -1,
        data,
        cost: sum(0, data, (k) => this.#asLoneTitle(k, data)) + rest[data],
      });
    for (
      let names = Math.max(asked, 0);
      header !== false && names <= (asked < 0 ? last : asked);
      names++
    ) {
      const own = asked < 0 ? this.#asNames(names) : 0;
      if (own >= COST.never) continue;
      const above = asked < 0 ? sum(0, names, (k) => this.#asTitle(k, names)) : 0;
      for (
        let units = unitLines ?? 0;
        units <= (unitLines ?? MOST_UNIT_ROWS) && names + units < end;
        units++
      ) {
        const data = names + 1 + units;
        readings.push({
          names,
          data,
          cost: above + own + sum(names + 1, data, (k) => this.#asUnits(k, names)) + rest[data],
        });
      }
    }
    return readings.filter(({ cost }) => cost < Infinity).sort((a, b) => a.cost - b.cost);
  }

  /** `header` is the option, unless a comment already supplies the names that it asks for. */
  choose(header: boolean | undefined): Reading {
    const { rows } = this.split;
    const named =
      header === false ? undefined : rowWithNames(this.reader.bytes, rows, this.settings);
    const place = rows.indexOf(named as Row);
    const asked = place >= 0 && this.fitOf(place) !== undefined ? place : -1;
    if (!this.shape.types.some(holdsValues)) return this.#amongWords(asked);
    const readings = this.#readings(asked, header);
    const [best] = readings;
    if (best === undefined)
      return { names: 0, data: Math.min(1 + (this.settings.unitLines ?? 0), rows.length) };
    const close = readings.filter(({ cost }) => cost - best.cost <= MARGIN);
    // Awkward titles are no reason to take a row of values for the names above which they would stand.
    const isForced =
      !header &&
      asked < 0 &&
      best.names >= 0 &&
      /data|mixed|gaps/.test(this.#line(best.names).look) &&
      this.#asNames(best.names) + MARGIN >= this.#asData(best.names);
    if (isForced) close.splice(0, Infinity, best, { ...best, names: -1 });
    if (close.length === 1) return best;
    // With both options, only titles are left to find, and the user has seen none.
    if (header && this.settings.unitLines !== undefined)
      return close.reduce((a, b) => (b.names < a.names ? b : a));
    const [one, other] = close;
    const isAboutNames = one.names !== other.names;
    const k = isAboutNames ? Math.max(one.names, other.names) : Math.min(one.data, other.data);
    const reason = !isAboutNames
      ? 'this row may hold units or data; the option unitLines says how many rows under the names to leave out, and missing makes words NaN'
      : Math.min(one.names, other.names) < 0
        ? 'this row may hold names or data; the option header says which, and skipLines leaves out lines'
        : 'the names may be in this row or above it; the option skipLines leaves out the lines above the names, and header: true with unitLines those under them';
    this.reader.refuse('ERR_AMBIGUOUS', reason, rows[k].start);
  }
}
