import { readFileSync } from 'node:fs';

/** `fixtures/make.py` wrote these. */
export const fixture = (name: string): Buffer => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

/** A safetensors file with this header, and that many bytes after it. */
export function safetensorsOf(header: object | string, bytes: number): Buffer {
  const text = Buffer.from(typeof header === 'string' ? header : JSON.stringify(header));
  return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(text.length)).buffer), text, Buffer.alloc(bytes)]);
}

/** `kind` is the banner's last three words, and `|` ends a line. */
export const matrixMarket = (kind: string, lines: string): string =>
  `%%MatrixMarket matrix ${kind}\n${lines.replaceAll('|', '\n')}\n`;
