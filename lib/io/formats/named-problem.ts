// What the writers of the MPS and LP formats take.
import { checkProblem, type QPProblem } from '../../optimize/qp/problem.js';
import { describe, fail, failType } from '../../runtime/errors.js';

/** A problem with its names, as `io.readMPS` and `io.readLP` give it. Missing names are R1, R2… and C1, C2… */
export interface NamedProblem {
  problem: QPProblem;
  name?: string;
  objectiveName?: string;
  rowNames?: readonly string[];
  columnNames?: readonly string[];
}

/**
 * The checked problem with all its names.
 * @param file names the format in messages
 * @param isName whether the format can hold the name of a row or a column
 */
export function checkNamed(
  given: QPProblem | NamedProblem,
  file: string,
  isName: (name: string) => boolean,
) {
  const checkName = (name: unknown, what: string, isValid = isName): string => {
    if (typeof name !== 'string') failType(what, 'a string', name);
    if (name !== '' && !isValid(name))
      fail('ERR_INVALID_VALUE', `${what} is ${describe(name)}, which ${file} cannot hold`);
    return name;
  };
  const checkNames = (list: unknown, what: string, count: number, prefix: string): string[] => {
    if (list === undefined) return Array.from({ length: count }, (_, k) => prefix + (k + 1));
    if (!Array.isArray(list)) failType(what, 'an array of strings', list);
    if (list.length !== count)
      fail('ERR_DIMENSION', `${what} must have length ${count}, but has length ${list.length}`);
    const names = Array.from(list, (name, k) => checkName(name, `${what}[${k}]`));
    if (names.includes('') || new Set(names).size < count)
      fail('ERR_DUPLICATE', `${what} must all differ, and none may be empty`);
    return names;
  };

  const named =
    (given as NamedProblem)?.problem === undefined
      ? { problem: given as QPProblem }
      : (given as NamedProblem);
  const problem = checkProblem(named.problem);
  const { Q, A, c, cones } = problem;
  if (cones.length > 0) fail('ERR_UNSUPPORTED', `${file} cannot hold cones`);
  if (Q.sub(Q.transpose()).norm() > 1e-12 * Q.norm())
    fail('ERR_NOT_SYMMETRIC', 'Q must be symmetric, with both triangles');
  const rows = checkNames(named.rowNames, 'rowNames', A.rows, 'R');
  const columns = checkNames(named.columnNames, 'columnNames', c.length, 'C');
  let objective = checkName(named.objectiveName || 'COST', 'objectiveName');
  for (let k = 1; rows.includes(objective); k++) objective = `COST${k}`;
  const name = checkName(named.name ?? '', 'name', (text) => !/^\s|\s$|[^\S ]/.test(text));
  return { problem, name, objective, rows, columns };
}
