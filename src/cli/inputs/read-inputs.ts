/**
 * From the `-i` flags to arrays. A `.txt` file for an Input of two dimensions may be a table or an edge list. It is a
 * table whenever the program takes it as one.
 */
import type { Declared } from '../../api/declared-inputs.js';
import type { Warn } from '../../io/convert.js';
import { extensionOf } from '../../io/extensions.js';
import { isPlainFile } from '../../io/files.js';
import { readMatrix } from '../../io/matrices/formats.js';
import { familyOf } from '../../io/matrices/parts.js';
import { type Diagnostic, orRefusal, PimcError } from '../../support/diagnostic.js';
import type { Named } from '../flag-values.js';
import type { Flags } from '../flags.js';
import { printDiagnostics, type Terminal } from '../terminal.js';
import { type BoundData, bindClaims } from './bind-claims.js';
import { claimOf } from './flag-claim.js';
import { matrixClaim } from './matrix-claim.js';

/** Two ids, and perhaps a weight. */
const EDGE_WIDTHS = [2, 3];

/** One way to read the flags. */
interface Reading {
  readonly data: BoundData | PimcError;
  readonly warnings: Diagnostic[];
}

/** `given` are the Params that have a flag of their own, and so take nothing from an archive. */
export async function readInputs(
  declared: Declared,
  flags: NonNullable<Flags['input']>,
  given: readonly string[],
  terminal: Terminal,
): Promise<BoundData> {
  const { data, warnings } = await bestReading(flags, declared, given);
  for (const warning of warnings) printDiagnostics(terminal, [warning]);
  if (data instanceof PimcError) throw data;
  return data;
}

async function bestReading(flags: readonly Named[], declared: Declared, given: readonly string[]): Promise<Reading> {
  const fits = ({ data }: Reading): boolean =>
    !(data instanceof PimcError) && declared.namesWith(data.inputs) !== undefined;
  const asTables = await read(flags, [], declared, given);
  const doubtful = flags.filter((flag) => mayBeEdgeList(flag, asTables, declared));
  if (doubtful.length === 0) return asTables;
  if (fits(asTables)) {
    for (const flag of doubtful) warnIfPartsUnbound(flag, asTables, declared);
    return asTables;
  }
  const choices = [...doubtful.map((flag) => [flag]), ...(doubtful.length > 1 ? [doubtful] : [])];
  for (const edgeLists of choices) {
    const reading = await read(flags, edgeLists, declared, given);
    const paths = edgeLists.map(([, path]) => path).join(' and ');
    if (reading.data instanceof PimcError) {
      const [{ message, help }] = reading.data.diagnostics;
      asTables.warnings.push({
        severity: 'warning',
        message: `${paths} cannot serve as an edge list: ${message}`,
        help,
      });
    } else if (fits(reading)) {
      const message = `the program does not take ${paths} as a table, so it is read as an edge list`;
      reading.warnings.push({ severity: 'warning', message, help: 'a name that ends in .el says so' });
      return reading;
    }
  }
  return asTables;
}

async function read(
  flags: readonly Named[],
  edgeLists: readonly Named[],
  declared: Declared,
  given: readonly string[],
): Promise<Reading> {
  const warnings: Diagnostic[] = [];
  const warn: Warn = (warning) => warnings.push(warning);
  try {
    const claims = flags.map((flag) => (edgeLists.includes(flag) ? matrixClaim : claimOf)(flag, declared, warn));
    return { data: await bindClaims(claims, declared, given, warn), warnings };
  } catch (error) {
    if (error instanceof PimcError) return { data: error, warnings };
    throw error;
  }
}

function mayBeEdgeList([name, path]: Named, { data }: Reading, { inputs }: Declared): boolean {
  const input = inputs.find((each) => each.name === name || (name === '' && inputs.length === 1));
  // A pipe cannot be read a second time.
  if (input?.extents.length !== 2 || extensionOf(path) !== '.txt' || !isPlainFile(path)) return false;
  if (!(data instanceof PimcError) && !EDGE_WIDTHS.includes(data.inputs[input.name].shape[1])) return false;
  return !(orRefusal(() => readMatrix(path, () => {})) instanceof PimcError);
}

function warnIfPartsUnbound([name, path]: Named, { data, warnings }: Reading, { inputs }: Declared): void {
  if (data instanceof PimcError) return;
  const part = inputs.find((input) => familyOf(name).includes(input.name) && !Object.hasOwn(data.inputs, input.name));
  if (!part) return;
  warnings.push({
    severity: 'warning',
    message: `${path} is read as a table for \`${name}\`, so it does not bind \`${part.name}\``,
    help: 'if it is an edge list, name it .el',
  });
}
