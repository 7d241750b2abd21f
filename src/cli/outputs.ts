/** From the `-o` flags to the files that they ask for. An archive holds every Output that is sent to it. */
import { type Interface, matchNames } from '../api/bindings.js';
import { checkContents } from '../io/archives/archive.js';
import { archiveFormatOf } from '../io/archives/formats.js';
import { checkArrayFormat, encodeArray } from '../io/arrays.js';
import type { Warn } from '../io/convert.js';
import { groupBy } from '../support/collections.js';
import { present } from '../support/invariant.js';
import type { NdArray } from '../support/nd-array.js';
import type { Named } from './flag-values.js';

export interface Destination {
  readonly path: string;
  /** Of Outputs. Only an archive has more than one. */
  readonly names: readonly string[];
}

/** Refuses, before any work is done, a file that could not hold its Outputs. */
export function destinationsOf(outputs: Interface['outputs'], flags: readonly Named[] = []): Destination[] {
  const named = flags.flatMap(([name, path]): Named[] =>
    name === '' && archiveFormatOf(path) ? outputs.map((output) => [output.name, path]) : [[name, path]],
  );
  return [...groupBy(matchNames('Output', outputs, named), ([, path]) => path)].map(([path, pairs]) => {
    const format = archiveFormatOf(path);
    const contents = [...new Set(pairs.map(([output]) => output))].map(({ name, type, extents }) => ({
      key: name,
      dtype: format?.storedType(type) ?? type,
      shape: extents.toReversed(),
    }));
    if (format) checkContents(path, contents);
    else checkArrayFormat(path, contents[0].key, contents[0].shape);
    return { path, names: contents.map(({ key }) => key) };
  });
}

export async function encodeDestination(
  { path, names }: Destination,
  outputs: ReadonlyMap<string, NdArray>,
  warn: Warn,
): Promise<Uint8Array> {
  const arrays = names.map((name) => [name, present(outputs.get(name), `the output ${name}`)] as const);
  return archiveFormatOf(path)?.encode(Object.fromEntries(arrays)) ?? encodeArray(path, arrays[0][1], warn);
}
