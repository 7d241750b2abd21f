/** What `-i A=matrix.mtx` binds, or an edge list. */
import type { Declared } from '../../api/declared-inputs.js';
import type { WantedArray } from '../../io/array-format.js';
import type { Warn } from '../../io/convert.js';
import { readMatrix } from '../../io/matrices/formats.js';
import { arrayFor, familyOf, matrixNameIn } from '../../io/matrices/parts.js';
import { refuse } from '../../support/diagnostic.js';
import type { NdArray } from '../../support/nd-array.js';
import type { Named } from '../flag-values.js';
import { type Claim, inputNamed, listInputs, PRECEDENCE } from './claim.js';

/** `A`, for a program with an Input such as `A_ptr`. */
export const matrixNames = ({ inputs }: Declared): string[] => [
  ...new Set(inputs.flatMap(({ name }) => matrixNameIn(name) ?? [])),
];

export function matrixClaim([given, path]: Named, declared: Declared, warn: Warn): Claim {
  const name = given || onlyMatrix(path, declared);
  const family = familyOf(name);
  const names = family.filter((member) => declared.inputs.some((input) => input.name === member));
  if (names.length === 0) {
    refuse(`the program has no Input for the matrix \`${name}\``, {
      help: `${path} would bind any of ${family.join(', ')}; ${listInputs(declared)}`,
    });
  }
  const read = async (chosen: readonly string[]): Promise<NdArray[]> => {
    const matrix = readMatrix(path, warn);
    return chosen.map((member) => arrayFor(inputNamed(member, declared), name, matrix, path));
  };
  return { path, precedence: PRECEDENCE.matrix, names, read };
}

/** The one sparse matrix of the program, or failing that its one dense matrix, or its one Input. */
function onlyMatrix(path: string, declared: Declared): string {
  const namesOf = (inputs: readonly WantedArray[]): string[] => inputs.map(({ name }) => name);
  const dense = declared.inputs.filter(({ extents }) => extents.length === 2);
  const names = [matrixNames(declared), namesOf(dense), namesOf(declared.inputs)].find(({ length }) => length > 0);
  if (names?.length === 1) return names[0];
  return refuse(`say which matrix of the program ${path} is, as \`name=…\``, {
    help: names ? `it could be ${names.join(', ')}` : listInputs(declared),
  });
}
