/** Which Inputs and Params one `-i` flag would bind. Several flags may claim one name; `read-inputs.ts` chooses. */
import { matchNames } from '../../api/bindings.js';
import type { Declared } from '../../api/declared-inputs.js';
import type { WantedArray } from '../../io/array-format.js';
import type { NdArray } from '../../support/nd-array.js';

/** A flag that names an Input comes before a matrix that has it as a part, and that before a whole archive. */
export const PRECEDENCE = { named: 2, matrix: 1, archive: 0 } as const;

/** What one flag offers. */
export interface Claim {
  readonly path: string;
  readonly precedence: number;
  /** Of Inputs and Params. */
  readonly names: readonly string[];
  /** Of an archive, the keys that name nothing in the program. */
  readonly unused?: readonly string[];
  /** The arrays for some of `names`, in that order. An Input's has its type. */
  read(names: readonly string[]): Promise<NdArray[]>;
}

export const inputNamed = (name: string, { inputs }: Declared): WantedArray =>
  matchNames('Input', inputs, [[name, undefined]])[0][0];

export const listInputs = ({ inputs }: Declared): string =>
  inputs.length === 0 ? 'the program has no Inputs' : `the Inputs are ${inputs.map(({ name }) => name).join(', ')}`;
