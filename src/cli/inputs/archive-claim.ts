/** What `-i weights.npz` binds, and `-i w=weights.npz:key`. */
import type { Declared } from '../../api/declared-inputs.js';
import type { Archive } from '../../io/archives/archive.js';
import { warnIfInterleaved } from '../../io/arrays.js';
import { convertArray, type Warn } from '../../io/convert.js';
import { groupBy } from '../../support/collections.js';
import { refuse } from '../../support/diagnostic.js';
import { present } from '../../support/invariant.js';
import { type Claim, inputNamed, listInputs, PRECEDENCE } from './claim.js';

/** Every file from `scipy.sparse.save_npz` has these. */
const SCIPY_KEYS = ['format', 'shape', 'data'];

/** PyTorch's keys, such as `fc1.weight`, are no names until their dots are underscores. */
const asName = (key: string): string => key.replace(/\W/g, '_');

export function archiveClaim(
  archive: Archive,
  name: string,
  key: string | undefined,
  declared: Declared,
  warn: Warn,
): Claim {
  const { file, keys } = archive;
  const byName = groupBy(keys, asName);
  const keyFor = (wanted: string): string | undefined => {
    const found = byName.get(wanted) ?? [];
    return found.length === 1 ? found[0] : found.find((other) => other === wanted);
  };
  const claim = (precedence: number, chosen: ReadonlyMap<string, string>): Claim => ({
    path: file,
    precedence,
    names: [...chosen.keys()],
    async read(names) {
      const wantedKeys = names.map((each) => present(chosen.get(each), 'a claimed name'));
      return archive.read(wantedKeys, warn).map((array, at) => {
        const [what, wanted] = [archive.nameOf(wantedKeys[at]), declared.inputs.find(({ name }) => name === names[at])];
        if (!wanted) return array;
        warnIfInterleaved(array.shape, what, wanted, warn);
        return convertArray(array, wanted.type, what, warn);
      });
    },
  });

  const inputs = declared.inputs.map((input) => input.name);
  const isSparse = SCIPY_KEYS.every((each) => keys.includes(each)) && key === undefined;
  if (isSparse && (name === '' ? !inputs.some(keyFor) : !keyFor(name))) {
    refuse(`${file} holds a sparse matrix in SciPy's own form`, {
      help: `save it as Matrix Market: \`scipy.io.mmwrite('a.mtx', scipy.sparse.load_npz(FILE))\``,
    });
  }
  if (name === '' && key === undefined) {
    const chosen = new Map<string, string>();
    for (const wanted of [...inputs, ...declared.params]) {
      const found = keyFor(wanted);
      if (found !== undefined) chosen.set(wanted, found);
    }
    const used = new Set(chosen.values());
    if (used.size > 0) return { ...claim(PRECEDENCE.archive, chosen), unused: keys.filter((each) => !used.has(each)) };
    if (inputs.length !== 1) {
      refuse(`${file} has no array that is named as an Input`, {
        help: `${archive.describe()}, and ${listInputs(declared)}; bind one with \`-i name=${file}:key\``,
      });
    }
  }
  const implied = key !== undefined && inputs.includes(asName(key)) ? asName(key) : '';
  const input = inputNamed(name || implied, declared).name;
  const chosenKey =
    key ??
    keyFor(input) ??
    (keys.length === 1 ? keys[0] : undefined) ??
    refuse(`${file} has no array \`${input}\``, {
      help: `${archive.describe()}; choose one with \`-i ${input}=${file}:key\``,
    });
  return claim(PRECEDENCE.named, new Map([[input, chosenKey]]));
}
