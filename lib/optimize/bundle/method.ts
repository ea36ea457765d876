// The proximal bundle method.
import {
  checkChoice,
  checkFinite,
  checkNonNegative,
  checkNumber,
  checkOptions,
  checkSize,
} from '../../runtime/check.js';
import { fail, failType } from '../../runtime/errors.js';
import { type AsyncOptions, callback, type Steps } from '../../runtime/steps.js';
import * as vec from '../../vector/functions.js';
import { feasibleCenter, type Ground } from './ground.js';
import { METRICS, Metric } from './metric.js';
import type { Evaluation } from './model.js';
import type { Node } from './node.js';
import { Objective, type Trial } from './objective.js';
import { Penalties } from './penalty.js';
import { type Proposal, Subproblem } from './subproblem.js';
import type { BundleOptions, BundleResult, BundleState, BundleStatus } from './types.js';
import { Weight } from './weight.js';

/** The share of the predicted decrease that makes a step a descent step. */
const DESCENT = 0.1;

/** A fall of this many times the problem's first scale counts as unbounded. */
const BOTTOMLESS = 1e11;

/** What a solver keeps between solves. */
export interface Memory {
  root: Node;
  ground: Ground;
  weight?: number;
  value?: number;
}

type Ending = [BundleStatus, message?: string];

function checkSettings(options: (BundleOptions & AsyncOptions) | undefined) {
  const keys = [
    'tolerance',
    'residualTolerance',
    'maxOracleCalls',
    'timeLimit',
    'lowerBound',
    'weight',
    'metric',
    'maxOwnModels',
    'onStep',
    'signal',
  ] as const;
  const given = { ...checkOptions(options, keys) };
  const {
    tolerance = 1e-6,
    maxOracleCalls = 1e5,
    timeLimit = Infinity,
    lowerBound = -Infinity,
    metric = 'identity',
    weight,
    onStep,
  } = given;
  if (onStep !== undefined && typeof onStep !== 'function')
    failType('onStep', 'a function', onStep);
  if (weight !== undefined && checkFinite(weight, 'weight') <= 0)
    fail('ERR_INVALID_VALUE', `weight must be above 0, but is ${weight}`);
  if (given.residualTolerance !== undefined)
    checkNonNegative(given.residualTolerance, 'residualTolerance');
  if (given.maxOwnModels !== undefined && given.maxOwnModels !== Infinity)
    checkSize(given.maxOwnModels, 'maxOwnModels');
  return {
    ...given,
    tolerance: Math.max(checkNonNegative(checkFinite(tolerance, 'tolerance'), 'tolerance'), 1e-15),
    maxOracleCalls:
      maxOracleCalls === Infinity
        ? Infinity
        : checkSize(maxOracleCalls, 'maxOracleCalls', 1, Number.MAX_SAFE_INTEGER),
    timeLimit: checkNonNegative(timeLimit, 'timeLimit'),
    lowerBound: Number.isNaN(checkNumber(lowerBound, 'lowerBound'))
      ? checkFinite(lowerBound, 'lowerBound')
      : lowerBound,
    metric: checkChoice(metric, 'metric', METRICS),
  };
}

class Method {
  readonly #objective: Objective;
  readonly #metric: Metric;
  readonly #subproblem: Subproblem;
  readonly #penalties: Penalties;
  readonly #weight = new Weight(1);
  #proposal: Proposal | undefined;
  #descents = 0;
  #floor = -Infinity;
  /** The weight at which the centre must look optimal. A larger one could fake convergence. */
  #testWeight: number | undefined;
  /** The gain of the last null step that lowered it, and what that was measured with. */
  #least = { gain: Infinity, weight: NaN, level: NaN };
  /** The null steps at this centre that have not lowered the gain. */
  #stalls = 0;

  constructor(
    private readonly memory: Memory,
    private readonly settings: ReturnType<typeof checkSettings>,
    private readonly started: number,
  ) {
    this.#objective = new Objective(
      memory.root,
      memory.ground,
      settings.maxOwnModels,
      settings.signal,
    );
    this.#metric = new Metric(settings.metric);
    this.#subproblem = new Subproblem(memory.ground, this.#objective.linear.gradient, this.#metric);
    this.#penalties = new Penalties(this.#objective.terms, settings.tolerance);
  }

  *run(): Steps<BundleResult> {
    try {
      yield* this.#begin();
      let ending: Ending | undefined;
      while (!ending) ending = yield* this.#iterate();
      // Users rely on the value as a bound, however the solve ended.
      if (this.#objective.terms.some((term) => term.node.source?.dimension !== undefined))
        yield* this.#finalize(true);
      const [status, message] = ending;
      return {
        status,
        ...(message && { message }),
        ...this.#state(),
        subproblemSeconds: this.#subproblem.seconds,
      };
    } finally {
      this.#objective.shared.regroup([]);
    }
  }

  get #threshold(): number {
    return this.settings.tolerance * (1 + Math.abs(this.#objective.level));
  }

  #state(): BundleState {
    const { memory } = this;
    memory.value = this.#objective.value;
    return {
      value: memory.value,
      point: memory.ground.start.slice(),
      oracleCalls: this.#objective.calls,
      descentSteps: this.#descents,
      predictedDecrease: this.#proposal?.decrease ?? NaN,
      residual: this.#proposal?.residual ?? NaN,
      weight: this.#weight.value,
      seconds: (performance.now() - this.started) / 1000,
    };
  }

  *#begin(): Steps<void> {
    const { memory, settings } = this;
    const objective = this.#objective;
    yield* objective.begin(0.01 * settings.tolerance);
    memory.value = objective.value;
    const slope = vec.norm(objective.subgradient((term) => term.center));
    // The first step is as long as the start, or 1. Each solve may end with a smaller weight than it needs.
    const fresh = slope / Math.max(1, vec.norm(memory.ground.start));
    this.#weight.set(settings.weight ?? (Math.max(memory.weight ?? fresh, 1e-4 * fresh) || 1));
    this.#floor =
      objective.level -
      BOTTOMLESS * (1 + Math.abs(objective.level) + slope * (1 + vec.norm(memory.ground.start)));
  }

  *#propose(): Steps<Proposal> {
    do {
      this.#proposal = yield* this.#subproblem.solve(this.#objective.parts(), this.#weight.value);
      this.#objective.notePredictions();
    } while (!this.#penalties.hopeless && this.#penalties.raise());
    return this.#proposal;
  }

  /** Evaluates the centre accurately where it has not been. Returns whether there was need. */
  *#finalize(isConicOnly = false): Steps<boolean> {
    const rough = this.#objective.terms.filter(
      ({ center, node }) =>
        !center.isFinal && (!isConicOnly || node.source?.dimension !== undefined),
    );
    if (rough.length > 0) yield* this.#objective.recenter(rough, 0.01 * this.#threshold, true);
    return rough.length > 0;
  }

  /**
   * Whether the conditions beyond a small predicted decrease hold, or cannot be pursued further.
   */
  #isSettled({ decrease, residual }: Proposal): boolean {
    const {
      tolerance,
      residualTolerance = this.#objective.hasPrimals ? Math.sqrt(tolerance) / 2 : Infinity,
    } = this.settings;
    return (
      (residual <= residualTolerance && this.#penalties.areSatisfied) ||
      decrease <= 1e-13 * (1 + Math.abs(this.#objective.level))
    );
  }

  #limitReached(): Ending | undefined {
    const { lowerBound, maxOracleCalls, timeLimit } = this.settings;
    const { value, calls } = this.#objective;
    if (value <= lowerBound) return ['bound-reached'];
    if (value < this.#floor && lowerBound === -Infinity)
      return ['unbounded', `the value has fallen to ${value}, and goes on falling`];
    if (calls >= maxOracleCalls) return ['call-limit'];
    if (performance.now() - this.started >= 1000 * timeLimit) return ['time-limit'];
  }

  *#iterate(): Steps<Ending | undefined> {
    const [objective, weight] = [this.#objective, this.#weight];
    const proposal = yield* this.#propose();
    const { decrease } = proposal;
    const hopeless = this.#penalties.hopeless;
    if (hopeless) return ['infeasible', `${hopeless.node.name} stays above 0 at any penalty`];
    if (!Number.isFinite(decrease)) return ['numerical-trouble', 'the subproblem has overflowed'];

    if (decrease <= this.#threshold) {
      this.#testWeight ??= Math.max(Math.min(weight.value / 10, 1), 1e-6 * weight.value);
      if (weight.value > this.#testWeight)
        return void weight.set(Math.max(weight.value / 10, this.#testWeight));
      if (this.#isSettled(proposal)) {
        const level = objective.level;
        const isRough =
          (yield* this.#finalize()) && objective.level - level + decrease > this.#threshold;
        return isRough ? undefined : ['optimal'];
      }
    }
    const limit = this.#limitReached();
    if (limit) return limit;
    const aim = Math.max(decrease, this.#threshold);
    if (objective.error > aim / 2)
      return void (yield* objective.recenter(
        objective.terms.filter((term) => term.center.error > 0),
        0.02 * aim,
        false,
      ));
    return yield* this.#step(proposal);
  }

  #candidate(step: Float64Array): Float64Array {
    const { start, lower, upper } = this.memory.ground;
    const point = vec.add(start, step);
    for (let k = 0; k < point.length; k++) {
      // The sum may miss a bound by a rounding error.
      if (step[k] <= lower[k] - start[k] || point[k] < lower[k]) point[k] = lower[k];
      else if (step[k] >= upper[k] - start[k] || point[k] > upper[k]) point[k] = upper[k];
    }
    return point;
  }

  *#step(proposal: Proposal): Steps<Ending | undefined> {
    const {
      memory,
      settings: { onStep },
    } = this;
    const [objective, weight] = [this.#objective, this.#weight];
    const [{ step, decrease }, used] = [proposal, weight.value];
    // If an oracle fails at this candidate, the next solve tries a nearer one.
    memory.weight = 10 * used;
    const trial = yield* objective.attempt(
      this.#candidate(step),
      (DESCENT / 2) * decrease,
      (1 - DESCENT) * decrease,
    );
    memory.weight = weight.value;
    const contradiction = objective.contradiction(trial, 0.1 * this.#threshold);
    if (contradiction) return ['not-convex', contradiction];

    const ratio = (objective.level - trial.value) / decrease;
    const isDescent = ratio >= DESCENT && !trial.isCutShort;
    objective.shared.rate(vec.norm(step) / Math.sqrt(step.length), trial.evaluations);
    if (this.#metric.kind !== 'identity')
      this.#metric.observe(
        objective.subgradient((term) => trial.evaluations.get(term) as Evaluation),
      );
    if (isDescent) this.#descend(trial, ratio);
    else weight.afterNullStep(ratio, objective.errorAtCenter(trial) / decrease);
    yield* objective.learn(trial, decrease);
    memory.weight = weight.value;
    if (
      onStep &&
      (yield* callback(
        () => onStep({ ...this.#state(), isDescent, candidateValue: trial.value }),
        'onStep',
      )) === false
    )
      return ['stopped'];
    return isDescent ? undefined : this.#watchProgress(proposal, used);
  }

  #descend(trial: Trial, ratio: number): void {
    this.#objective.moveTo(trial);
    this.#descents++;
    this.#weight.afterDescent(ratio);
    this.#metric.renew();
    this.#penalties.lower();
    this.memory.value = this.#objective.value;
    [this.#testWeight, this.#stalls] = [undefined, 0];
  }

  /**
   * In exact arithmetic each null step lowers the gain. A larger weight makes rounding matter less.
   */
  #watchProgress({ gain, decrease }: Proposal, weight: number): Ending | undefined {
    const [least, { level }] = [this.#least, this.#objective];
    if (gain < least.gain * (1 - 1e-9) || weight !== least.weight || level !== least.level) {
      this.#least = { gain, weight, level };
    } else if (++this.#stalls === 60) {
      return decrease <= this.#threshold
        ? ['optimal']
        : ['numerical-trouble', 'rounding errors keep the model from improving'];
    } else if (this.#stalls % 10 === 0) {
      this.#weight.set(10 * this.#weight.value);
      this.#testWeight &&= this.#weight.value;
    }
  }
}

export function* methodSteps(
  memory: Memory,
  options: (BundleOptions & AsyncOptions) | undefined,
): Steps<BundleResult> {
  const started = performance.now();
  const settings = checkSettings(options);
  const center = yield* feasibleCenter(memory.ground);
  if (typeof center === 'string') {
    const seconds = (performance.now() - started) / 1000;
    const nothing = {
      oracleCalls: 0,
      descentSteps: 0,
      predictedDecrease: NaN,
      residual: NaN,
      weight: NaN,
      seconds,
      subproblemSeconds: 0,
    };
    return {
      status: 'infeasible',
      message: center,
      value: Infinity,
      point: memory.ground.start.slice(),
      ...nothing,
    };
  }
  memory.ground.start = center;
  return yield* new Method(memory, settings, started).run();
}
