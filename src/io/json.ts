import { parse, printParseErrorCode, visit } from 'jsonc-parser';
import { refuse } from '../support/diagnostic.js';
import type { Span } from '../support/span.js';
import { checkSize, MAX_JSON_BYTES, MAX_JSON_DEPTH, MAX_WRITTEN_JSON_BYTES } from './limits.js';

/** For the files of a build, which are quick to read unless someone has edited them. */
export function parseJson(text: string, file: string): unknown {
  checkSize(file, text.length, MAX_JSON_BYTES);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (text.length > MAX_WRITTEN_JSON_BYTES) refuse(`${file} is not valid JSON: ${(error as SyntaxError).message}`);
    return parseWrittenJson(text, file);
  }
  checkDepth(value, file, 1);
  return value;
}

/** For what people write: takes comments, trailing commas and no-break spaces, and refuses a key that would hide another. */
export function parseWrittenJson(written: string, file: string): unknown {
  checkSize(file, written.length, MAX_WRITTEN_JSON_BYTES);
  const text = written.replaceAll('\u00a0', ' ');
  const options = { allowTrailingComma: true };
  const open: Set<string>[] = [];
  const begin = (): void => {
    if (open.push(new Set()) > MAX_JSON_DEPTH) refuseDepth(file);
  };
  const end = (): void => void open.pop();
  visit(
    text,
    {
      ...{ onObjectBegin: begin, onArrayBegin: begin, onObjectEnd: end, onArrayEnd: end },
      onObjectProperty(key, offset, length) {
        const keys = open[open.length - 1];
        // The library would make a prototype of `__proto__`, where nothing would see it.
        if (keys.has(key) || key === '__proto__') {
          refuse(`${file} has this key ${keys.has(key) ? 'twice' : 'that names nothing'}`, {
            span: spanAt(text, file, offset, length),
            help: keys.has(key) ? 'join the two, or remove one' : undefined,
          });
        }
        keys.add(key);
      },
      onError(error, offset, length) {
        const span = spanAt(text, file, offset, length);
        const cause = printParseErrorCode(error).replace(/\B[A-Z]/g, ' $&');
        refuse(`${file} is not valid JSON: ${cause.toLowerCase()}`, { span, help: helpFor(span) });
      },
    },
    options,
  );
  return parse(text, [], options);
}

function helpFor({ lineText, column }: Span): string | undefined {
  const rest = lineText.slice(column - 1);
  if (/^"[^"]*\\/.test(rest)) return 'write a backslash as `\\\\`, and save the file in UTF-8';
  if (/^(True|False|None)\b/.test(rest)) return 'JSON spells these `true`, `false` and `null`';
  if (/^(['“”‘’]|[A-Za-z_][\w.]*\s*:)/.test(rest)) return 'JSON takes only straight double quotes, "like these"';
  return /^\d/.test(rest) && /\d,$/.test(lineText.slice(0, column - 1)) ? 'JSON takes only decimal points' : undefined;
}

function spanAt(text: string, file: string, offset: number, length: number): Span {
  let [line, start] = [1, 0];
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1))
    [line, start] = [line + 1, at + 1];
  const [lineText] = text.slice(start).split('\n', 1);
  return {
    file,
    line,
    column: offset - start + 1,
    length: Math.min(length, start + lineText.length - offset),
    lineText,
  };
}

const refuseDepth = (file: string): never =>
  refuse(`${file} is nested deeper than the limit of ${MAX_JSON_DEPTH} levels`);

/** Whatever reads the value may recurse. */
function checkDepth(value: unknown, file: string, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_JSON_DEPTH) refuseDepth(file);
  for (const part of Array.isArray(value) ? value : Object.values(value)) checkDepth(part, file, depth + 1);
}
