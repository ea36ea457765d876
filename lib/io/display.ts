import { type AnyMatrix, isAnyMatrix } from '../matrix/kinds.js';
import { Matrix } from '../matrix/matrix.js';
import { asDense, isMatrixLike, type MatrixLike } from '../matrix/operands.js';
import type { AnyVector } from '../runtime/arrays.js';
import { checkInteger, checkOptions, checkSize } from '../runtime/check.js';
import { asFloats } from '../runtime/vectors.js';

/** Options of `io.display`. */
export interface DisplayOptions {
  /** Significant digits; 4 by default. */
  precision?: number;
  /** The least width of a column; by default the precision plus 6. */
  width?: number;
  /** The most characters in a line; 80 by default. */
  screenWidth?: number;
}

/**
 * Every entry of a matrix or a vector for people to read, in blocks of columns that fit a screen.
 * It takes a million entries at most.
 *
 * @example
 * io.display([[1, 2.5]], { width: 4 }); // '   1 2.5\n'
 */
export function display(
  value: AnyMatrix | MatrixLike | AnyVector,
  options?: DisplayOptions,
): string {
  const {
    precision = 4,
    width = precision + 6,
    screenWidth = 80,
  } = checkOptions(options, ['precision', 'width', 'screenWidth']);
  checkInteger(precision, 'precision', 1, 40);
  if (isAnyMatrix(value)) checkSize(value.rows * value.cols, 'the number of entries', 0, 1e6);
  const row = isMatrixLike(value) ? undefined : asFloats(value, 'x');
  const { rows, cols, data } = row ? new Matrix(1, row.length, row) : asDense(value, 'x');
  checkSize(data.length, 'the number of entries', 0, 1e6);
  const cells = Array.from(data, (entry) => String(Number(entry.toPrecision(precision))));
  const field = cells.reduce(
    (most, cell) => Math.max(most, cell.length + 1),
    checkInteger(width, 'width', 1, 100),
  );
  const perBlock = Math.max(1, Math.floor(checkSize(screenWidth, 'screenWidth', 1) / field));
  const lines = [];
  for (let first = 0; first < cols && rows > 0; first += perBlock) {
    const end = Math.min(cols, first + perBlock);
    if (perBlock < cols) lines.push(`columns ${first} to ${end - 1}\n`);
    for (let i = 0; i < rows; i++)
      lines.push(
        `${cells
          .slice(i * cols + first, i * cols + end)
          .map((cell) => cell.padStart(field))
          .join('')}\n`,
      );
  }
  return lines.join('');
}
