// Reads the snapshot of a curve fit. docs/files.md describes the fields.
import {
  checkBoolean,
  checkFinite,
  checkNonNegative,
  checkNumber,
  checkSize,
} from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import type { SavedFields } from '../../runtime/models.js';
import { copyOf } from '../../runtime/vectors.js';
import { savedUncertainty } from '../inference.js';
import { checkStrings } from '../linear/terms.js';
import { formulaOf } from './formula-model.js';
import type { UserFunction } from './function-model.js';
import { type Curve, functionPredictor, type Predictor } from './steps.js';

const checkText = (value: unknown, name: string): string =>
  typeof value === 'string' ? value : failType(name, 'a string', value);

function refusePrediction(): never {
  fail(
    'ERR_STATE',
    'this fit was of a function, and a snapshot holds no code; restored.withFunction(model) gives a fit that predicts',
  );
}

function predictorOf({ formula, hasNamedData }: Curve['source'], model: unknown): Predictor {
  if (model !== undefined) return functionPredictor(model as UserFunction, hasNamedData);
  if (formula === undefined) return refusePrediction;
  const parsed = formulaOf(formula);
  return parsed.predictSteps.bind(parsed);
}

/** `model` is a function that takes the place of what was fitted. */
export function savedCurve(fields: SavedFields, model?: unknown): Curve {
  const names = checkStrings(fields.names, 'names');
  const someNames = (key: string) => {
    const some = checkStrings(fields[key], key);
    return some.every((name) => names.includes(name))
      ? some
      : fail('ERR_PARSE', `the snapshot's ${key} has a name that is no parameter`);
  };
  const optional = <Value>(key: string, check: (value: unknown, name: string) => Value) =>
    fields[key] === undefined ? undefined : check(fields[key], key);
  const source = {
    formula: model === undefined ? optional('formula', checkText) : undefined,
    hasNamedData: checkBoolean(fields.hasNamedData, 'hasNamedData'),
  };
  const standardErrors = names.map((name) => fields.standardErrors?.[name]);
  return {
    source,
    predictor: predictorOf(source, model),
    status: checkText(fields.status, 'status') as Curve['status'],
    message: optional('message', checkText),
    parameters: Object.fromEntries(
      names.map((name) => [name, checkFinite(fields.parameters?.[name], `parameters.${name}`)]),
    ),
    uncertainty: savedUncertainty({ ...fields, standardErrors }, names.length),
    fixed: someNames('fixed'),
    atBounds: someNames('atBounds'),
    undetermined: someNames('undetermined'),
    residuals: copyOf(fields.residuals, 'residuals'),
    residualNorm: checkNumber(fields.residualNorm, 'residualNorm'),
    totalNorm: checkNumber(fields.totalNorm, 'totalNorm'),
    freedom: checkSize(fields.degreesOfFreedom, 'degreesOfFreedom'),
    // JSON writes a cost that has overflowed as null.
    cost: checkNumber(fields.cost === null ? Infinity : fields.cost, 'cost'),
    lossScale: optional('lossScale', checkNumber),
    effort: {
      iterations: checkSize(fields.iterations, 'iterations'),
      evaluations: checkSize(fields.evaluations, 'evaluations'),
      seconds: checkNonNegative(fields.seconds, 'seconds'),
    },
  };
}
