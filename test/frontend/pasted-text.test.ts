import { expect, it } from 'vitest';
import { printPipeline } from '../../src/ir/print.js';
import { printSchedule } from '../helpers/print-schedule.js';
import { diagnosticsOf, expectRefusal, pipelineOf, readProgram } from './reading.js';

const CLEAN = `// A filter
Input<i32> flat(16);
Func filter(x) = select(x <= 3 || x >= 9 && x != 12, flat(x) * -2,
    (flat(x) << 1 ^ ~x) / 3); /* the rest */

for (j = 1; j > 0; j--) { filter(0) -= j; } // once
Output filter(16);`;

const numbered = (margin: (line: number) => string) => (text: string) =>
  text
    .split('\n')
    .map((line, i) => margin(i + 8) + line)
    .join('\n');

const swapping =
  (...pairs: [string | RegExp, string][]) =>
  (text: string) =>
    pairs.reduce((changed, [plain, typeset]) => changed.replaceAll(plain, typeset), text);

it.each([
  ['no-break and thin spaces', swapping([' = ', '\u00A0=\u2009'], [', ', ',\u202F'])],
  ['invisible marks, in names and numbers too', swapping([/(?<=fil|1)/g, '\u200B'], ['Func', '\uFEFF\u200EFunc'])],
  ['minus signs', swapping(['-', '\u2212'])],
  ['dashes', swapping(['--', '\u2013'], ['-', '\u2014'])],
  ['ligatures in some of the names', swapping(['Func fi', 'Func \uFB01'], ['> fl', '> \uFB02'])],
  ['signs of arithmetic', swapping([' * ', ' × '], [' / ', ' ÷ '], ['<=', '≤'], ['>=', '≥'], ['!=', '≠'])],
  ['a centred dot', swapping([' * ', '·'])],
  ["TeX's operators", swapping(['*', '∗'], ['<<', '«'], ['<i32>', '¡i32¿'], ['^', 'ˆ'], ['~', '˜'], ['|', '∣'])],
  ['italic and full-width letters', swapping(['(x)', '（𝑥）'], [';', '；'])],
  ['signs of arithmetic in a comment', swapping(['the rest', '+−×÷ or ×/÷'])],
  ...['\r\n', '\r', '\v', '\f', '\u0085', '\u2028', '\u2029'].map(
    (end) => [`lines that end in ${escape(end)}`, swapping(['\n', end])] as const,
  ),
  ['line numbers', numbered((line) => `${line} `.padStart(4))],
  ['line numbers with no space', numbered(String)],
  ['line numbers with a zero and a colon', numbered((line) => `${line}:\t`.padStart(4, '0'))],
  ['line numbers with a rule', numbered((line) => `${line} | `)],
])('reads a program with %s', (_, paste) => {
  expect(paste(CLEAN)).not.toBe(CLEAN);
  expect(printPipeline(pipelineOf(paste(CLEAN)))).toBe(printPipeline(pipelineOf(CLEAN)));
});

it('reads a pasted schedule', () => {
  const scheduleOf = (text: string) =>
    printSchedule(readProgram(CLEAN, { schedule: { text, file: 's.pim' } }).schedule);
  expect(scheduleOf('1 schedule hbm‐pim {\n2 \uFB01lter.split(x,\u00A0xo, xi, 2 × 4);\n3 }')).toBe(
    scheduleOf('filter.split(x, xo, xi, 8);'),
  );
});

it('keeps the numbers that begin the lines of an expression', () => {
  expect(printPipeline(pipelineOf('Func f(x) =\n2 * x +\n3 - x; Output f(1);'))).toContain('2 * x + 3 - x');
});

it.each([
  ['in(x) * (\u00AD1)', /soft hyphen.*write `-`, or remove it/],
  ['in(x) * 10²', /`²` \(U\+00B2\).*pow/],
  ['in(x) * 3·5', /`\*` for a product, or `.` for a decimal point/],
  ['in(x) * ½', /write a fraction as/],
  ['in(x) + … + in(x + 9)', /leaves something out/],
  ['in(\u0445)', /U\+0445.*looks the same/],
  ['in(x) \u202E+ 1', /character U\+202E/],
  ['\x1B[32min(x)', /colour code/],
  ['in(x) * 0,5', /decimal point/],
  ['in(x) / 3 . 0 f', /spaces in it/],
  ['in(x); f.compute root()', /write `compute_root`/],
  ['in(x)\n5 + in(x + 1)', /line number from the margin/],
  ['in(x);\n10 Func g(x) = f(x);\nFunc h(x) = g(x)', /line number from the margin/],
])('names what is wrong with %j', (text, pattern) => expectRefusal(() => readProgram(`Func f(x) = ${text};`), pattern));

it('points at the text as it was pasted', () => {
  const line = '2 Func \uFB01\u200Bt(x) = x ≤ o\uFB00set;';
  const [{ span }] = diagnosticsOf(() => readProgram(`1 // 𝑥\n${line}`));
  expect(span).toMatchObject({ line: 2, column: line.indexOf('o') + 1, length: 5, lineText: line });
});
