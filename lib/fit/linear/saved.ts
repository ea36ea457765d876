// What the snapshots of linear models share. docs/files.md describes the fields.
import { checkBoolean, checkSize } from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import type { SavedFields } from '../../runtime/models.js';
import { copyOf } from '../../runtime/vectors.js';
import { checkAllFinite } from '../../vector/finite.js';
import { savedUncertainty } from '../inference.js';
import type { Estimates } from './steps.js';
import { checkStrings, type Terms, type Variable, widthOf } from './terms.js';

function savedVariable(variable: SavedFields | null): Variable {
  const [name] = checkStrings([variable?.name], 'the names of the variables');
  if (variable?.levels === undefined) return { name };
  const levels = checkStrings(variable.levels, 'levels');
  checkSize(levels.length, 'the number of levels', 1);
  return { name, levels, hasBase: checkBoolean(variable.hasBase, 'hasBase') };
}

function savedTerms({ names, variables, hasIntercept, isPolynomial }: SavedFields): Terms {
  if (!Array.isArray(variables)) failType('variables', 'an array', variables);
  return {
    names: checkStrings(names, 'names'),
    variables: Array.from(variables, savedVariable),
    hasIntercept: checkBoolean(hasIntercept, 'hasIntercept'),
    isPolynomial: checkBoolean(isPolynomial, 'isPolynomial'),
  };
}

export function savedEstimates(fields: SavedFields): Estimates {
  const terms = savedTerms(fields);
  const p = checkSize(terms.names.length, 'the number of terms', 1);
  const cols = terms.variables.reduce((sum, variable) => sum + widthOf(variable), 0);
  if (cols !== (terms.isPolynomial ? 1 : p - Number(terms.hasIntercept)))
    fail('ERR_PARSE', "the snapshot's variables do not match its names");
  const finite = (name: string, length: number) =>
    checkAllFinite(copyOf(fields[name], name, length), name);
  return {
    predictor: {
      terms,
      frame: finite('frame', cols + 1),
      series: finite('series', p),
      inverse: copyOf(fields.inverse, 'inverse', p * p),
    },
    coefficients: finite('coefficients', p),
    uncertainty: savedUncertainty(fields, p),
    residuals: copyOf(fields.residuals, 'residuals'),
    count: checkSize(fields.count, 'count', p),
  };
}
