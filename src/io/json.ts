import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { refuse } from '../support/diagnostic.js';

/** Also takes comments and trailing commas, since people write machine files by hand. An error shows its place. */
export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return parseLeniently(text, file);
  }
}

function parseLeniently(text: string, file: string): unknown {
  const errors: ParseError[] = [];
  let value: unknown;
  try {
    value = parse(text, errors, { allowTrailingComma: true });
  } catch (error) {
    if (error instanceof RangeError) refuse(`${file} is not valid JSON: it is nested too deeply`);
    throw error;
  }
  if (errors.length === 0) return value;
  const { error, offset, length } = errors[0];
  const before = text.slice(0, offset).split('\n');
  const column = before[before.length - 1].length + 1;
  const lineText = text.slice(offset - column + 1).split('\n', 1)[0];
  const cause = printParseErrorCode(error).replace(/\B[A-Z]/g, ' $&');
  return refuse(`${file} is not valid JSON: ${cause.toLowerCase()}`, {
    span: { file, line: before.length, column, length: Math.min(length, lineText.length - column + 1), lineText },
    help: /['“”‘’]/.test(lineText) ? 'JSON takes only straight double quotes, "like these"' : undefined,
  });
}
