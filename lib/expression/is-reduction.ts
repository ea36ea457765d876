// The rule of `reductionOf` in program.ts, for the compiler: an expression is a reduction if it is a
// call of one with a single argument.
import type { Reduction } from './program.js';

type Space = ' ' | '\n' | '\r' | '\t';

type Skip<Text, Unwanted extends string> = Text extends `${Unwanted}${infer Rest}`
  ? Skip<Rest, Unwanted>
  : Text;

/** The text before its last opening parenthesis. */
type BeforeLastOpening<Text, Kept extends string = ''> = Text extends `${infer Head}(${infer Tail}`
  ? Tail extends `${string}(${string}`
    ? BeforeLastOpening<Tail, `${Kept}${Head}(`>
    : `${Kept}${Head}`
  : never;

/** For the text after a call's opening parenthesis. It drops the inner groups, one at a time. */
type HasOneArgument<Text> = Text extends `${string},${string}`
  ? Text extends `${infer Head})${infer Tail}`
    ? Head extends `${string}(${string}`
      ? HasOneArgument<`${BeforeLastOpening<Head>}${Tail}`>
      : Head extends `${string},${string}`
        ? false
        : true
    : false
  : true;

/** The text after the opening parenthesis, if the source starts with a call of this name. */
type Arguments<Source, Name extends string> =
  Skip<Source, Space | '('> extends `${Name}${infer Rest}`
    ? Skip<Rest, Space> extends `(${infer Inner}`
      ? Inner
      : undefined
    : undefined;

/** Only `min` and `max` also have an element-wise form, of two arguments. */
export type IsReduction<Source> =
  Arguments<Source, Reduction> extends undefined
    ? false
    : Arguments<Source, 'min' | 'max'> extends undefined
      ? true
      : HasOneArgument<Arguments<Source, 'min' | 'max'>>;
