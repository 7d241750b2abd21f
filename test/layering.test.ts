import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const BELOW_API = ['ir', 'frontend', 'reference', 'isa', 'passes', 'backends', 'runtime-sim', 'io', 'report'];

/** What each folder of `src` may import, beside itself and `support`. */
const MAY_IMPORT: Record<string, readonly string[]> = {
  support: [],
  ir: [],
  frontend: ['ir'],
  reference: ['ir'],
  isa: [],
  passes: ['ir'],
  backends: ['ir', 'passes', 'isa'],
  'runtime-sim': ['isa'],
  io: ['isa'],
  report: ['reference', 'runtime-sim'],
  api: BELOW_API,
  tune: ['api', 'ir', 'passes', 'backends', 'reference', 'io', 'report'],
  sweep: ['api', 'io', 'isa', 'report'],
  'index.ts': ['tune', 'sweep', 'api', 'io', 'reference', 'report', 'runtime-sim'],
  cli: ['tune', 'sweep', 'api', 'io', 'isa', 'report'],
};

/** Only these touch the machine that pimc runs on. */
const MAY_USE_NODE = ['io', 'sweep', 'cli'];

function isAllowed(file: string, specifier: string): boolean {
  const [layer] = file.split('/');
  if (specifier.startsWith('node:')) return MAY_USE_NODE.includes(layer);
  if (!specifier.startsWith('.')) return true;
  const [imported] = posix.join(posix.dirname(file), specifier).split('/');
  return specifier.endsWith('.js') && [layer, 'support', ...MAY_IMPORT[layer]].includes(imported);
}

const source = new URL('../src/', import.meta.url);
const files = readdirSync(source, { recursive: true, encoding: 'utf8' })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts'));

test('every folder has its row in the table', () => {
  expect([...new Set(files.map((file) => file.split('/')[0]))].sort()).toEqual(Object.keys(MAY_IMPORT).sort());
});

test('every import obeys the table', () => {
  const offences = files.flatMap((file) =>
    ts
      .preProcessFile(readFileSync(new URL(file, source), 'utf8'))
      .importedFiles.filter(({ fileName }) => !isAllowed(file, fileName))
      .map(({ fileName }) => `${file} imports ${fileName}`),
  );
  expect(offences).toEqual([]);
});

test('the simulator and the reference may see neither each other nor the compiler', () => {
  expect(isAllowed('runtime-sim/simb/index.ts', '../../ir/expr.js')).toBe(false);
  expect(isAllowed('runtime-sim/host/index.ts', '../../reference/runtime.js')).toBe(false);
  expect(isAllowed('reference/check.ts', '../passes/simplify.js')).toBe(false);
});
