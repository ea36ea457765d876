// What the tests share: the direction of a test, and a result that prints as a report.
import { INSPECT } from '../../matrix/display.js';
import { checkChoice } from '../../runtime/check.js';
import { plainFields } from '../../runtime/models.js';
import type { Distribution } from '../distributions/distribution.js';
import { rounded } from '../report.js';
import type { Alternative, RankTestResult, TestResult, TTestResult } from './types.js';

export function checkAlternative(value: unknown = 'two-sided'): Alternative {
  return checkChoice(value, 'alternative', ['two-sided', 'less', 'greater']);
}

/** The p value of a statistic whose null distribution is symmetric about 0. */
export function symmetricPValue(law: Distribution, statistic: number, alternative: Alternative) {
  if (alternative === 'two-sided') return 2 * law.survival(Math.abs(statistic));
  return law.survival(alternative === 'less' ? -statistic : statistic);
}

/** A one-sided test gets a one-sided interval. */
export function symmetricInterval(
  law: Distribution,
  center: number,
  standardError: number,
  level: number,
  alternative: Alternative,
) {
  const reach =
    standardError * law.inverseSurvival((1 - level) / (alternative === 'two-sided' ? 2 : 1));
  return {
    lower: alternative === 'less' ? -Infinity : center - reach,
    upper: alternative === 'greater' ? Infinity : center + reach,
  };
}

/** The words of a report. */
interface Wording {
  /** Of the statistic. */
  symbol: string;
  /** What `estimate` is. */
  estimate?: string;
  level?: number;
}

class Report {
  readonly #wording: Wording;

  constructor(wording: Wording) {
    this.#wording = wording;
  }

  toString(): string {
    const fields = this as unknown as TestResult & Partial<TTestResult & RankTestResult>;
    const { alternative, method, estimate, confidenceInterval: interval } = fields;
    const { symbol, level = 0 } = this.#wording;
    const sides = alternative === 'two-sided' ? alternative : `one-sided (${alternative})`;
    const freedom = [fields.degreesOfFreedom ?? []].flat().map((count) => rounded(count));
    const unit = freedom.join() === '1' ? 'degree' : 'degrees';
    const on = freedom.length > 0 ? ` on ${freedom.join(' and ')} ${unit} of freedom` : '';
    return [
      [fields.test, alternative && sides, method].filter(Boolean).join(', '),
      `${symbol} ${rounded(fields.statistic)}${on}, p ${rounded(fields.pValue, 3)}`,
      estimate !== undefined && `${this.#wording.estimate} ${rounded(estimate)}`,
      interval &&
        `${rounded(100 * level)}% confidence interval ${rounded(interval.lower)} to ${rounded(interval.upper)}`,
    ]
      .filter(Boolean)
      .join('\n  ');
  }

  toJSON(): Record<string, unknown> {
    return plainFields(this);
  }

  [INSPECT](): string {
    return this.toString();
  }
}

export function resultOf<Fields extends TestResult>(wording: Wording, fields: Fields): Fields {
  return Object.assign(new Report(wording), fields, { pValue: Math.min(fields.pValue, 1) });
}
