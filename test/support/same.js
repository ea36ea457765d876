import { expect } from 'vitest';

/** The same class, length and elements. It is quicker than toEqual on long arrays. */
export function expectSame(got, wanted) {
  expect([got.constructor, got.length]).toEqual([wanted.constructor, wanted.length]);
  expect(got.findIndex((value, i) => !Object.is(value, wanted[i]))).toBe(-1);
}
