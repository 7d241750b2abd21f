// The notices that the licences of bundled packages ask for.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** `inputs` are the paths of every file that went into a bundle. */
export function printLicences(inputs) {
  const folders = new Set(
    inputs.flatMap((path) => /^.*node_modules[/\\](@[^/\\]+[/\\])?[^/\\]+/.exec(path)?.[0] ?? []),
  );
  const notices = [...folders].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)(\.(md|txt))?$/i.test(file));
    const texts = files.sort().map((file) => readFileSync(join(folder, file), 'utf8').trim());
    return [`==== ${name} ${version} (${license}) ====`, ...texts].join('\n\n');
  });
  return `${['The files in this folder contain these packages.', ...new Set(notices.sort())].join('\n\n')}\n`;
}
