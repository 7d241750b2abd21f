import { existsSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { expect, test } from 'vitest';
import * as api from '../../src/index.js';
import { pimc } from '../helpers/cli.js';
import { PAGES, proseOf, ROOT, textOf } from './pages.js';

const anchorsOf = (page: string): string[] =>
  [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('the links and paths in %s lead somewhere', (page) => {
  const links = [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
  ].filter(([, file, anchor]) => {
    const target = file ? posix.join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  const paths = [
    ...textOf(page).matchAll(/(?<![\w/.])(?:src|test|bench|scripts|examples)\/[\w./-]*\w(?![\w./-]*[<{*])/g),
  ];
  expect([...links, ...paths.filter(([path]) => !existsSync(join(ROOT, path)))].map(([text]) => text)).toEqual([]);
});

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !textOf('README.md').includes(`](${page})`))).toEqual([]);
});

test('every command, flag and export is in the manual', async () => {
  const commands = [...(await pimc('--help')).stdout.matchAll(/^ {2}([a-z]+) \[options\]/gm)].map(([, name]) => name);
  expect(commands).toContain('run');
  const helps = await Promise.all(commands.map((command) => pimc(command, '--help')));
  const flags = helps.flatMap(({ stdout }) =>
    [...stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => flag),
  );
  const manual = PAGES.map(textOf).join('\n');
  const names = [
    ...commands.map((command) => `pimc ${command}`),
    ...flags,
    ...Object.keys(api).map((name) => `\`${name}`),
  ];
  expect(names.filter((name) => !manual.includes(name)).join(' ')).toBe('');
});
