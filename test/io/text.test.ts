import { describe, expect, test } from 'vitest';
import { parseJson, parseWrittenJson } from '../../src/io/json.js';
import { decodeText } from '../../src/io/text.js';

describe('text', () => {
  const text = '// é – x\nFunc f;\n';
  test.each([
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}`)],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16 with no mark', Buffer.from(text, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['UTF-32', Buffer.from(Uint32Array.from(`\uFEFF${text}`, (letter) => letter.charCodeAt(0)).buffer)],
    ['Windows-1252', Buffer.from(text.replace('–', '\x96'), 'latin1')],
  ])('reads %s', (_, bytes) => expect(decodeText(bytes, 'a.pim')).toBe(text));

  test.each(['\r\n', '\r', '\r\r\n'])('keeps the lines of a long text that end in %j', (end) => {
    for (const indent of ['', ' ', '  ', '   '])
      expect(decodeText(Buffer.from(indent + `a${end}`.repeat(40_000)), 'a') === indent + 'a\n'.repeat(40_000)).toBe(
        true,
      );
  });

  test('refuses a binary file', () => {
    expect(() => decodeText(Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\r', 'latin1'), 'a.pim')).toThrow(
      'a.pim is not a text file',
    );
  });
});

describe('JSON', () => {
  test('takes comments and trailing commas', () =>
    expect(parseJson('{ // one\n"a": 1, }', 'm.json')).toEqual({ a: 1 }));
  test('takes no-break spaces', () => expect(parseWrittenJson('{\u00a0"a": 1}', 'm.json')).toEqual({ a: 1 }));
  test.each([
    ['{"dram": {"tRP": 1},\n"dram": {"tRCD": 2}}', /key twice\n.*m\.json:2:1/],
    ['{"__proto__": {"cubes": 2}}', /names nothing/],
    ["{'a': 1}", /straight double quotes/],
    ['{"a": True}', /spells these `true`/],
    ['{"a": 1,5}', /decimal points/],
    ['{"name": "C:\\mine"}', /write a backslash/],
    ['', /value expected/],
  ])('refuses %j', (text, message) => expect(() => parseWrittenJson(text, 'm.json')).toThrow(message));
  test('shows only a part of a long line', () => {
    const long = `[${'1,'.repeat(1000)}?${',1'.repeat(1000)}]`;
    expect(() => parseJson(long, 'm.json')).toThrow(/1:2002\n.*\n1 \| …(1,){60}\?.{119}…\n {2}\| {122}\^$/);
  });
  test('shows where it is wrong', () => {
    expect(() => parseJson('{\n  "a": 1\n  "b": 2\n}', 'm.json')).toThrow(/comma expected\n.*m\.json:3:3/);
  });
});
