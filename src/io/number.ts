const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const HEXADECIMAL = /^0x[\da-f]+$/i;
const WORDS = new Map([
  ['true', 1],
  ['false', 0],
  ['nan', NaN],
  ['inf', Infinity],
  ['infinity', Infinity],
]);

/** A number as people and programs write it. Unlike `Number`, it takes no empty text for 0. */
export function parseNumber(written: string): number | undefined {
  const text = written.trim().replaceAll('−', '-');
  if (DECIMAL.test(text) || HEXADECIMAL.test(text)) return Number(text);
  const value = WORDS.get(text.toLowerCase().replace(/^[+-](?=inf|nan)/, ''));
  return value !== undefined && text.startsWith('-') ? -value : value;
}
