/** Zip files, as far as `.npz` needs them: members that are stored or deflated, with or without zip64's wide fields. */
import { refuse } from '../../support/diagnostic.js';
import type { ByteSource } from '../byte-source.js';
import { checkSize, MAX_ARRAY_BYTES, MAX_INDEX_BYTES } from '../limits.js';
import { crc32, inflate } from '../zlib.js';
import { checkArrayCount, damaged } from './archive.js';

/** Each record's signature, the length of its fixed part, and where the fields that we use lie in that. */
const LOCAL = { signature: 0x04034b50, length: 30, common: 4 };
const CENTRAL = { signature: 0x02014b50, length: 46, madeBy: 4, common: 6, commentLength: 32, start: 42 };
const END = { signature: 0x06054b50, length: 22, countOnDisk: 8, count: 10, size: 12, start: 16 };
const LOCATOR64 = { signature: 0x07064b50, length: 20, start: 8 };
const END64 = { signature: 0x06064b50, length: 56, count: 32, size: 40, start: 48 };
/** The fields that a member's two headers share, from their `common`. */
const COMMON = { version: 0, flags: 2, method: 4, date: 8, crc: 10, packed: 14, size: 18, name: 22, extra: 24 };

const [STORED, DEFLATED] = [0, 8];
const [ENCRYPTED, UTF8_NAME] = [1 << 0, 1 << 11];
const ZIP64_EXTRA = 1;
/** In a field of 32 bits, this says that the value is in the zip64 extra field. */
const SEE_ZIP64 = 0xffffffff;
const LONGEST_COMMENT = 0xffff;
/** Deflate spends at least two bits on a run of 258 bytes. */
const MAX_DEFLATE_RATIO = 1032;
const VERSION = 20;
/** 1 January 1980, so that the same arrays give the same bytes. */
const EARLIEST_DATE = (1 << 5) | 1;

export interface ZipMember {
  readonly name: string;
  readonly size: number;
  /** `what` names it in diagnostics. */
  read(what: string): Buffer;
}

interface Entry {
  readonly name: string;
  readonly flags: number;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly packed: number;
  readonly start: number;
}

const wide = (bytes: Buffer, at: number): number => Number(bytes.readBigUInt64LE(at));

function range(source: ByteSource, start: number, length: number, what: string): Buffer {
  if (start + length > source.size) damaged(what, 'a part of it would lie past the end of the file');
  return source.read(start, length);
}

export function listZip(source: ByteSource, file: string): ZipMember[] {
  const { count, size, start } = findDirectory(source, file);
  checkArrayCount(file, count);
  checkSize(`the directory of ${file}`, size, MAX_INDEX_BYTES);
  const entries = readDirectory(range(source, start, size, file), file);
  if (entries.length !== count) damaged(file, `its directory lists ${entries.length} members, not ${count}`);
  // Members that share their bytes are how a small file claims to hold a vast amount.
  if (entries.reduce((sum, { packed }) => sum + packed, 0) > source.size)
    damaged(file, 'its members take more bytes than it has');
  return entries.map((entry) => ({ ...entry, read: (what) => unpack(source, entry, what) }));
}

function findDirectory(source: ByteSource, file: string): { count: number; size: number; start: number } {
  const length = Math.min(source.size, LOCATOR64.length + END.length + LONGEST_COMMENT);
  const tail = source.read(source.size - length, length);
  let at = length - END.length;
  while (at >= 0 && tail.readUInt32LE(at) !== END.signature) at--;
  if (at < 0) return damaged(file, 'it is cut short, and lacks the directory that ends a zip file');
  const locator = at - LOCATOR64.length;
  if (locator < 0 || tail.readUInt32LE(locator) !== LOCATOR64.signature) {
    const [size, start] = [tail.readUInt32LE(at + END.size), tail.readUInt32LE(at + END.start)];
    return { count: tail.readUInt16LE(at + END.count), size, start };
  }
  const end = range(source, wide(tail, locator + LOCATOR64.start), END64.length, file);
  if (end.readUInt32LE(0) !== END64.signature) damaged(file, 'its zip64 directory is missing');
  return { count: wide(end, END64.count), size: wide(end, END64.size), start: wide(end, END64.start) };
}

function readDirectory(directory: Buffer, file: string): Entry[] {
  const unreadable = (): never => damaged(file, 'its directory cannot be read');
  const entries: Entry[] = [];
  for (let at = 0; at < directory.length; ) {
    const header = directory.subarray(at);
    if (header.length < CENTRAL.length || header.readUInt32LE(0) !== CENTRAL.signature) unreadable();
    const common = header.subarray(CENTRAL.common);
    const nameEnd = CENTRAL.length + common.readUInt16LE(COMMON.name);
    const extraEnd = nameEnd + common.readUInt16LE(COMMON.extra);
    if (extraEnd > header.length) unreadable();
    const wideValues = zip64Values(header.subarray(nameEnd, extraEnd));
    const [size, packed, start] = [CENTRAL.common + COMMON.size, CENTRAL.common + COMMON.packed, CENTRAL.start]
      .map((field) => header.readUInt32LE(field))
      .map((value) => (value === SEE_ZIP64 ? (wideValues.shift() ?? unreadable()) : value));
    entries.push({
      ...{ size, packed, start },
      name: header.toString('utf8', CENTRAL.length, nameEnd),
      flags: common.readUInt16LE(COMMON.flags),
      method: common.readUInt16LE(COMMON.method),
      crc: common.readUInt32LE(COMMON.crc),
    });
    at += extraEnd + header.readUInt16LE(CENTRAL.commentLength);
  }
  return entries;
}

/** Extra fields are each a tag and a length, of two bytes each, and then their content. */
function zip64Values(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== ZIP64_EXTRA) continue;
    const content = extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
    return Array.from({ length: Math.floor(content.length / 8) }, (_, index) => wide(content, 8 * index));
  }
  return [];
}

function unpack(source: ByteSource, { name, flags, method, crc, size, packed, start }: Entry, what: string): Buffer {
  if (flags & ENCRYPTED || (method !== STORED && method !== DEFLATED)) {
    refuse(`${what} is ${flags & ENCRYPTED ? 'encrypted' : `compressed by zip's method ${method}, not by deflate`}`, {
      help: 'save it with `np.savez` or `np.savez_compressed`',
    });
  }
  checkSize(what, packed, MAX_ARRAY_BYTES);
  if (size > packed * MAX_DEFLATE_RATIO) damaged(what, `its ${packed} bytes cannot unpack to ${size}`);
  const header = range(source, start, LOCAL.length, what);
  const nameLength = header.readUInt16LE(LOCAL.common + COMMON.name);
  // The checksum does not cover a name, so its two copies must agree.
  if (header.readUInt32LE(0) !== LOCAL.signature || `${range(source, start + LOCAL.length, nameLength, what)}` !== name)
    damaged(what, 'it is not where the directory says');
  const body = start + LOCAL.length + nameLength + header.readUInt16LE(LOCAL.common + COMMON.extra);
  const stored = range(source, body, packed, what);
  const content = method === STORED ? stored : inflate(stored, size);
  if (content?.length !== size) return damaged(what, `it does not unpack to its ${size} bytes`);
  return crc32(content) === crc ? content : damaged(what, 'its checksum is wrong');
}

/** Members are stored, as `np.savez` stores them. The caller keeps them within what needs no zip64. */
export function encodeZip(members: readonly (readonly [name: string, content: Uint8Array])[]): Uint8Array {
  const body: Uint8Array[] = [];
  const directory: Uint8Array[] = [];
  let [start, size] = [0, 0];
  for (const [text, content] of members) {
    const name = Buffer.from(text);
    const local = recordOf(LOCAL);
    const common = local.subarray(LOCAL.common);
    common.writeUInt16LE(VERSION, COMMON.version);
    common.writeUInt16LE(UTF8_NAME, COMMON.flags);
    common.writeUInt16LE(EARLIEST_DATE, COMMON.date);
    common.writeUInt32LE(crc32(content), COMMON.crc);
    common.writeUInt32LE(content.length, COMMON.packed);
    common.writeUInt32LE(content.length, COMMON.size);
    common.writeUInt16LE(name.length, COMMON.name);
    const central = recordOf(CENTRAL);
    central.writeUInt16LE(VERSION, CENTRAL.madeBy);
    central.set(common, CENTRAL.common);
    central.writeUInt32LE(start, CENTRAL.start);
    body.push(local, name, content);
    directory.push(central, name);
    start += local.length + name.length + content.length;
    size += central.length + name.length;
  }
  const end = recordOf(END);
  end.writeUInt16LE(members.length, END.countOnDisk);
  end.writeUInt16LE(members.length, END.count);
  end.writeUInt32LE(size, END.size);
  end.writeUInt32LE(start, END.start);
  return Buffer.concat([...body, ...directory, end]);
}

function recordOf({ signature, length }: { signature: number; length: number }): Buffer {
  const record = Buffer.alloc(length);
  record.writeUInt32LE(signature);
  return record;
}
