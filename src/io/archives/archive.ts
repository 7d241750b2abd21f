/** An archive is a file of arrays, each under a key. */
import { excerptOf, refuse } from '../../support/diagnostic.js';
import { elementCount, type NdArray } from '../../support/nd-array.js';
import { bytesOf, type ScalarType } from '../../support/scalar-type.js';
import { didYouMean } from '../../support/suggest.js';
import type { ByteSource } from '../byte-source.js';
import type { Warn } from '../convert.js';
import { checkSize, MAX_ARCHIVE_ARRAYS, MAX_ARRAY_BYTES, MAX_UNPACKED_BYTES } from '../limits.js';
import { wellFormed } from '../well-formed.js';

/** Of an archive's keys, in a message. */
const MAX_LISTED = 12;
const MAX_KEY_CHARACTERS = 1024;
/** More than either format spends on describing one array, with the longest key. */
const MAX_HEADER_BYTES = 8 * MAX_KEY_CHARACTERS;
const SIGNATURE_BYTES = 32;

export type NamedArrays = Readonly<Record<string, NdArray>>;

/** An array that has not been read yet. One that cannot be read is in nobody's way until it is asked for. */
export interface Member {
  readonly key: string;
  /** Once it is decompressed. */
  readonly bytes: number;
  /** `what` names it in diagnostics. */
  read(what: string, warn: Warn): NdArray;
}

export const damaged = (what: string, cause: string): never =>
  refuse(`${what} is damaged: ${cause}`, { help: 'copy or save the file again' });

export function checkArrayCount(file: string, count: number): void {
  if (count > MAX_ARCHIVE_ARRAYS) refuse(`${file} has more than the limit of ${MAX_ARCHIVE_ARRAYS} arrays`);
}

/** An array that is to be written. */
export interface Content {
  readonly key: string;
  readonly dtype: ScalarType;
  readonly shape: readonly number[];
}

/** Refuses arrays that are too many or too large to be written as one file. */
export function checkContents(file: string, contents: readonly Content[]): void {
  checkArrayCount(file, contents.length);
  const long = contents.find(({ key }) => key.length > MAX_KEY_CHARACTERS);
  if (long) refuse(`the key \`${excerptOf(long.key)}\` has more than the limit of ${MAX_KEY_CHARACTERS} characters`);
  const sizes = contents.map(({ dtype, shape }) => elementCount(shape) * bytesOf(dtype) + MAX_HEADER_BYTES);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  checkSize(file, total, MAX_ARRAY_BYTES);
}

/** The arrays that a caller wants written, once they are known to be sound. */
export const contentsOf = (arrays: NamedArrays): (Content & NdArray)[] =>
  Object.entries(arrays).map(([key, array]) => ({ ...wellFormed(`\`${excerptOf(key)}\``, array), key }));

/** Refuses, for what they are, the files that a failed download leaves in an archive's place. */
export function refuseStandIn(source: ByteSource, file: string): void {
  const start = source.read(0, Math.min(source.size, SIGNATURE_BYTES)).toString('latin1');
  if (start === '') refuse(`${file} is empty`);
  if (start.startsWith('version https://git-lfs'))
    refuse(`${file} is a Git LFS pointer, not the data`, { help: 'fetch them with `git lfs pull`' });
  if (/^\s*<(!doctype|html)/i.test(start))
    refuse(`${file} is a web page`, { help: 'download the file itself, not the page that shows it' });
}

export class Archive {
  private readonly members = new Map<string, Member>();

  constructor(
    readonly file: string,
    members: readonly Member[],
  ) {
    checkArrayCount(file, members.length);
    for (const member of members) {
      if (this.members.has(member.key)) refuse(`${file} has two arrays named \`${excerptOf(member.key)}\``);
      this.members.set(member.key, member);
    }
  }

  get keys(): string[] {
    return [...this.members.keys()];
  }

  /** As `-i` would name that array. */
  nameOf(key: string): string {
    return `${this.file}:${excerptOf(key)}`;
  }

  /** Arrays that are too large are refused before the memory for any is taken. */
  read(keys: readonly string[], warn: Warn): NdArray[] {
    const members = keys.map((key) => this.member(key));
    for (const { key, bytes } of members) checkSize(this.nameOf(key), bytes, MAX_ARRAY_BYTES);
    const total = members.reduce((sum, { bytes }) => sum + bytes, 0);
    checkSize(`what is to be read from ${this.file}`, total, MAX_UNPACKED_BYTES);
    return members.map(({ key, read }) => read(this.nameOf(key), warn));
  }

  readAll(warn: Warn): Record<string, NdArray> {
    const { keys } = this;
    return Object.fromEntries(this.read(keys, warn).map((array, at) => [keys[at], array]));
  }

  /** For a message: what the archive holds. */
  describe(): string {
    const { keys } = this;
    if (keys.length === 0) return 'it has no arrays';
    const rest = keys.length > MAX_LISTED ? ` and ${keys.length - MAX_LISTED} more` : '';
    return `its arrays are ${keys.slice(0, MAX_LISTED).map(excerptOf).join(', ')}${rest}`;
  }

  private member(key: string): Member {
    return (
      this.members.get(key) ??
      refuse(`${this.file} has no array \`${key}\``, { help: didYouMean(key, this.keys) ?? this.describe() })
    );
  }
}
