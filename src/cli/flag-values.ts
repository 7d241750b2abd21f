/** Parsers of the values that flags take. Commander puts the flag and its text before their messages. */

import { InvalidArgumentError } from 'commander';
import { isTypeName } from '../api/program.js';

/** The name is `''` where the flag gave none. */
export type Named<Value = string> = readonly [name: string, value: Value];

export function invalid(message: string): never {
  throw new InvalidArgumentError(message);
}

export const integer = (text: string): number =>
  /^([+-]?\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : invalid(`\`${text}\` is not a whole number.`);

export const integerFrom =
  (least: number) =>
  (text: string): number => {
    const value = integer(text);
    return value >= least && Number.isSafeInteger(value) ? value : invalid(`It must be a whole number from ${least}.`);
  };

export function assignment(text: string): Named {
  const [, name, value] = /^([\w.]+)\s*=\s*(.+)$/s.exec(text.trim()) ?? invalid('It must be name=value.');
  return [name, value];
}

export const definition = ([name, value]: Named): Named<number | string> => [
  name,
  isTypeName(value) ? value : integer(value),
];

export const filePath = (text: string): string => text || invalid('It must name a file.');

/** A path may hold `=` too, so only a plain name before the first one counts. */
export function namedFile(text: string): Named {
  const [, name = '', path] = /^(?:([A-Za-z_]\w*(?:\.\d+)?)=)?(.*)$/s.exec(text) ?? [];
  return [name, filePath(path)];
}
