/** Gives each Input and Param to the flag with the best claim on it, and reads their arrays. */
import type { Declared } from '../../api/declared-inputs.js';
import type { Warn } from '../../io/convert.js';
import { excerptOf, refuse } from '../../support/diagnostic.js';
import { type NdArray, printShape } from '../../support/nd-array.js';
import { elementAt } from '../../support/scalar-type.js';
import { likelyNames } from '../../support/suggest.js';
import { type Claim, PRECEDENCE } from './claim.js';

export interface BoundData {
  readonly inputs: Record<string, NdArray>;
  /** Those that an archive gives. */
  readonly params: Record<string, number>;
}

/** `given` are the Params that have a flag of their own. */
export async function bindClaims(
  claims: readonly Claim[],
  declared: Declared,
  given: readonly string[],
  warn: Warn,
): Promise<BoundData> {
  const owners = ownersOf(claims, declared, given);
  const arrays = new Map<string, NdArray>();
  for (const claim of claims) {
    const names = claim.names.filter((name) => owners.get(name) === claim);
    for (const [at, array] of (await claim.read(names)).entries()) arrays.set(names[at], array);
  }
  const inputsOf = (entries: Iterable<[string, NdArray]>): BoundData['inputs'] =>
    Object.fromEntries([...entries].filter(([name]) => !declared.params.includes(name)));

  // Only a flag that names an Input is a mistake when the Input's block does not run.
  const doubtful = declared.conditional.filter(
    (name) => arrays.has(name) && owners.get(name)?.precedence !== PRECEDENCE.named,
  );
  const sure = inputsOf([...arrays].filter(([name]) => !doubtful.includes(name)));
  const actual = doubtful.length > 0 ? declared.namesWith(sure) : undefined;
  for (const name of doubtful) if (actual && !actual.includes(name)) arrays.delete(name);

  warnOfUnbound(claims, declared, arrays, warn);
  const params = [...arrays].flatMap(([name, { dtype, shape, data }]) => {
    if (!declared.params.includes(name)) return [];
    if (data.length === 1) return [[name, elementAt(dtype, data, 0)] as const];
    const message = `the array \`${name}\` of ${owners.get(name)?.path} has shape ${printShape(shape)}, so it does not set the Param of that name`;
    warn({ severity: 'warning', message });
    return [];
  });
  return { inputs: inputsOf(arrays), params: Object.fromEntries(params) };
}

function ownersOf(claims: readonly Claim[], { params }: Declared, given: readonly string[]): Map<string, Claim> {
  const owners = new Map<string, Claim>();
  for (const claim of claims.toSorted((a, b) => b.precedence - a.precedence)) {
    for (const name of claim.names) {
      if (params.includes(name) && given.includes(name)) continue;
      const owner = owners.get(name);
      if (!owner) owners.set(name, claim);
      else if (owner.precedence === claim.precedence) {
        const [kind, fix] = params.includes(name) ? ['Param', `-p ${name}=…`] : ['Input', `-i ${name}=${claim.path}`];
        refuse(`the ${kind} \`${name}\` is given twice, by ${owner.path} and by ${claim.path}`, {
          help: claim.precedence === PRECEDENCE.archive ? `choose with \`${fix}\`` : undefined,
        });
      }
    }
  }
  return owners;
}

/** An archive may hold more than a program needs, or less. Both at once look like a misspelt name. */
function warnOfUnbound(claims: readonly Claim[], declared: Declared, arrays: ReadonlyMap<string, NdArray>, warn: Warn) {
  const unbound = declared.inputs
    .map(({ name }) => name)
    .filter((name) => !arrays.has(name) && !declared.conditional.includes(name));
  for (const { path, unused = [] } of claims) {
    if (unbound.length === 0 || unused.length === 0) continue;
    const [name] = unbound;
    const key = likelyNames(name, unused).at(0);
    warn({
      severity: 'warning',
      message: `${path} has no array for ${unbound.map((each) => `\`${each}\``).join(', ')}, and has others that bind nothing, such as \`${excerptOf(key ?? unused[0])}\``,
      help: `to bind one, add \`-i ${name}=${path}:${excerptOf(key ?? 'key')}\``,
    });
  }
}
