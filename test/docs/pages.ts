import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : [])),
];

export const textOf = (page: string): string => readFileSync(join(ROOT, page), 'utf8');

const FENCED = /^```(\w*)(?: title=(\S+))?\n(.*?)^```$/gms;

export const blocksOf = (page: string) =>
  [...textOf(page).matchAll(FENCED)].map(([, language, title, code]) => ({ language, title, code }));

export const proseOf = (page: string): string => textOf(page).replace(FENCED, '');
