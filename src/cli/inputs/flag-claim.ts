/** What a flag binds depends on the kind of its file. */
import type { Declared } from '../../api/declared-inputs.js';
import { archiveFormatOf, splitKey } from '../../io/archives/formats.js';
import { checkReadable, readArray } from '../../io/arrays.js';
import type { Warn } from '../../io/convert.js';
import { openBytes } from '../../io/files.js';
import { mayBeMatrix, mayBeTable } from '../../io/matrices/formats.js';
import type { Named } from '../flag-values.js';
import { archiveClaim } from './archive-claim.js';
import { type Claim, inputNamed, PRECEDENCE } from './claim.js';
import { matrixClaim, matrixNames } from './matrix-claim.js';

export function claimOf([name, text]: Named, declared: Declared, warn: Warn): Claim {
  const { path, key } = splitKey(text);
  checkReadable(path);
  const format = archiveFormatOf(path);
  if (format) return archiveClaim(format.open(openBytes(path), path), name, key, declared, warn);
  const isInput = name === '' ? declared.inputs.length === 1 : declared.inputs.some((input) => input.name === name);
  const isEdgeList =
    !isInput && (name === '' ? matrixNames(declared).length > 0 : matrixNames(declared).includes(name));
  if (mayBeTable(path) ? isEdgeList : mayBeMatrix(path)) return matrixClaim([name, path], declared, warn);
  const wanted = inputNamed(name, declared);
  return {
    path,
    precedence: PRECEDENCE.named,
    names: [wanted.name],
    read: async () => [await readArray(path, wanted, warn)],
  };
}
