/** What is asked of output paths before a long run. */
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { checkWritable } from '../io/files.js';
import { refuse } from '../support/diagnostic.js';

/** Where a write would land, past the links among its folders too. */
function landingPlace(path: string): string {
  const real = checkWritable(path);
  return join(realpathSync(dirname(real)), basename(real));
}

export function checkDistinct(paths: readonly string[]): void {
  const places = paths.map(landingPlace);
  const twice = places.findIndex((place, at) => places.indexOf(place) < at);
  if (twice >= 0) refuse(`two outputs would be written to ${paths[twice]}`);
}

export function checkUnread(paths: readonly string[], read: readonly (string | undefined)[]): void {
  for (const path of paths) {
    const place = landingPlace(path);
    const lost = read.find((file) => file !== undefined && existsSync(file) && realpathSync(file) === place);
    if (lost) refuse(`writing ${path} would overwrite ${lost}, which this run reads`, { help: 'choose another name' });
  }
}
