/** Programs damaged at random, and what must hold for any text at all. */

import fc from 'fast-check';
import { bind } from '../../src/api/bindings.js';
import { interfaceOf, loadProgram } from '../../src/api/program.js';
import type { EvaluateOptions } from '../../src/api/types.js';
import { hasDynamicLoops } from '../../src/ir/domain.js';
import { iterationsOf } from '../../src/ir/iterations.js';
import { volumeOf } from '../../src/ir/pipeline.js';
import { evaluatePipeline } from '../../src/reference/index.js';
import { PimcError } from '../../src/support/diagnostic.js';
import { sumOf } from '../../src/support/integers.js';
import { worstCaseBounds } from '../helpers/problem.js';

const TOKEN = /\d(?:e-|[\w.])*|--|\w+|[-+*/<>=!|&^]=|<<|>>|&&|\|\||\+\+|\S/g;

const WORDS =
  `0 1 -1 2 7 0.0 1e38f 0xffffffff 2147483647 f16 f64 u8 u32 bool sum maximum select clamp pow where update in r x y
  Func Expr RDom Input Output Param const def for if else schedule cast repeat_edge constant_exterior compute_at split
  State iterate until type real bf16 argmin argmax Tuple resident mirror_interior step |= ^= reinterpret saturating_cast
  reorder __proto__ constructor :: # " /* // ? { } [ ] ( ) , . ; = += << % & ! ~ \u00AD \u2212 \uFB01 \uD835 \0`.split(
    /\s+/,
  );

/** Tokens of one kind can mostly stand for each other, so that such a change gets past the parser. */
const KINDS = Object.entries({ number: /^\d/, name: /^[a-z]/, operator: /^[-+*/%&|^<>]+$/ });
const kindOf = (token: string): string => KINDS.find(([, pattern]) => pattern.test(token))?.[0] ?? token;

type Edit = readonly [how: number, at: number, from: number];

function mangleTokens(source: string, edits: readonly Edit[]): string {
  const tokens: string[] = source.replace(/\/\/.*/g, '').match(TOKEN) ?? [];
  const pool = [...new Set([...tokens, ...WORDS])];
  for (const [how, at, from] of edits) {
    const place = at % tokens.length;
    const alike = pool.filter((token) => kindOf(token) === kindOf(tokens[place]));
    const copy = tokens.slice(from % tokens.length).slice(0, 1 + (at % 9));
    if (how < 3) tokens.splice(place, how, pool[from % pool.length]);
    else if (how === 3) tokens.splice(place, 1);
    else if (how === 4) tokens.splice(place, 0, ...copy);
    else tokens[place] = alike[from % alike.length] ?? tokens[place];
  }
  return tokens.join(' ');
}

function mangleBytes(source: string, edits: readonly Edit[]): string {
  const bytes = [...Buffer.from(source)];
  for (const [how, at, from] of edits) {
    if (how === 0) bytes.splice(at % bytes.length);
    else bytes.splice(at % bytes.length, how % 3, ...(how % 2 === 1 ? [from % (how === 1 ? 256 : 128)] : []));
  }
  return Buffer.from(bytes).toString();
}

export function mangled(sources: readonly string[]): fc.Arbitrary<string> {
  const anywhere = fc.noBias(fc.nat());
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat(14)), anywhere, anywhere), { minLength: 1, maxLength: 3 });
  return fc
    .tuple(fc.constantFrom(mangleTokens, mangleTokens, mangleBytes), fc.constantFrom(...sources), edits)
    .map(([mangle, source, chosen]) => mangle(source, chosen));
}

/** Throws unless the text gets a diagnostic or values. One of more than `maxPoints` is only read. */
export function outcomeOf(
  source: string,
  maxPoints: number,
  options: EvaluateOptions = {},
): 'refused' | 'read' | 'evaluated' {
  try {
    const program = loadProgram(source, { ...options, verify: true });
    const hasLongLoop = /\d{5}|0x\w{4}/.test(source.match(/RDom[^;]*/g)?.join() ?? '');
    // Then any large number may be a count of trips.
    const isDynamic = program.pipeline.funcs.some(hasDynamicLoops) || iterationsOf(program.pipeline).length > 0;
    if (
      hasLongLoop ||
      (isDynamic && /\d{5}|0x\w{4}|\de\d|<<|~|\bu32\b/.test(source)) ||
      sumOf([...program.regions.values()].map(volumeOf)) > maxPoints
    )
      return 'read';
    const problem = { ...program, ...bind(interfaceOf(program.pipeline), options, () => {}) };
    evaluatePipeline(problem);
    worstCaseBounds(problem);
    return 'evaluated';
  } catch (error) {
    if (error instanceof PimcError && error.diagnostics.length > 0) return 'refused';
    throw error;
  }
}

/** With small extents in place of the default ones, so that the reference is quick. */
export const shrunk = (source: string): string =>
  source.replace(/\bconst [^;]*/g, (consts) => consts.replace(/\b\d{2,}\b/g, '12'));
