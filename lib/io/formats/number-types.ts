import { type ArrayOfType, ELEMENT_TYPES, type ElementType } from '../../runtime/arrays.js';
import { checkChoice } from '../../runtime/check.js';

const PAIR_TYPES = {
  complex128: 'float64',
  complex64: 'float32',
  polar128: 'float64',
  polar64: 'float32',
} as const;

/** An element type, or one of pairs: real and imaginary part, or magnitude and angle. */
export type NumberType = ElementType | keyof typeof PAIR_TYPES;

/** The array that holds a type. Pairs are interleaved. */
export type ArrayFor<Type> = Type extends ElementType
  ? ArrayOfType[Type]
  : Type extends 'complex64' | 'polar64'
    ? Float32Array
    : Float64Array;

/** The type of the array, and how many of its elements make one number. */
export function checkNumberType(type: unknown): { element: ElementType; parts: 1 | 2 } {
  const name = checkChoice(type, 'type', [...ELEMENT_TYPES, ...Object.keys(PAIR_TYPES)]);
  return name in PAIR_TYPES
    ? { element: PAIR_TYPES[name as keyof typeof PAIR_TYPES], parts: 2 }
    : { element: name as ElementType, parts: 1 };
}
