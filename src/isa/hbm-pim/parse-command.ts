import type { Line } from '../reading/line.js';
import { FLOAT, Mistake, parseInteger } from '../reading/tokens.js';
import { WORDS_A_VECTOR } from './encode.js';
import type { HbmPimMachine } from './machine.js';
import type { Affine, Command, Data, Microkernel, Register } from './program.js';

const LARGEST = 2 ** 31 - 1;
const KEYWORDS = ['RD', 'WR', 'set', 'mode', 'fence', 'orderlight', 'loop'] as const;
const PARITIES = ['even', 'odd'] as const;
const NAMED_NUMBERS = new Map([
  ['infinity', Infinity],
  ['-infinity', -Infinity],
  ['nan', Number.NaN],
]);
const TERM = /^([-+]?)\s*(?:(\d+|0x[\da-f]+)|(?:(\d+)\s*\*\s*)?([^\s\d*+-][^\s*+-]*))\s*$/i;

export interface Scope {
  readonly machine: HbmPimMachine;
  readonly counters: readonly string[];
  readonly microkernels: readonly Microkernel[];
}

/** A loop comes with an empty body. */
export function parseCommand(line: Line, scope: Scope): Command {
  const kind = line.choice('a command', KEYWORDS);
  switch (kind) {
    case 'fence':
    case 'orderlight':
      return { kind };
    case 'mode':
      return { kind, mode: line.choice('a mode', ['AB', 'SB']) };
    case 'loop': {
      const counter = line.take('a counter');
      if (scope.counters.includes(counter.text))
        throw new Mistake(counter, `an outer loop already counts \`${counter.text}\``);
      return { kind, counter: counter.text, count: parseCount(line), body: [] };
    }
    case 'set':
      return parseSet(line, scope);
    default: {
      const parity = line.choice('a parity', PARITIES);
      const both = line.skip('both');
      if (both && !scope.machine.twoBanks)
        throw new Mistake(line.previous, 'this machine accesses one parity at a time', 'use `-m hbm-pim-2ba`');
      const address = parseAffine(line, 'an address', scope);
      const count = parseCount(line);
      const data = kind === 'WR' && line.skip('=') ? parseData(line, count, scope) : undefined;
      if (data?.kind === 'microkernel') throw new Mistake(line.whole, 'only the CRF takes a microkernel');
      return { kind, parity, address, count, ...(data && { data }), ...(both && { both }) };
    }
  }
}

function parseSet(line: Line, scope: Scope): Command {
  const { crfWords, grfEntries } = scope.machine;
  const sizes: Record<Register, number> = {
    CRF: crfWords / WORDS_A_VECTOR,
    GRF_A: grfEntries,
    GRF_B: grfEntries,
    SRF_M: 1,
    SRF_A: 1,
    PIM_OP_MODE: 1,
  };
  const parity = line.choice('a parity', PARITIES);
  const register = line.choice('a register', Object.keys(sizes) as Register[]);
  const size = sizes[register];
  const index =
    line.ahead[0] === '[' ? parseInteger(line.bracketed('an index'), `an index of ${register}`, 0, size - 1) : 0;
  const count = parseCount(line, size - index);
  line.choice('`=`', ['=']);
  const data = parseData(line, count, scope);
  if ((register === 'CRF') !== (data.kind === 'microkernel'))
    throw new Mistake(line.whole, 'the CRF takes a microkernel, and nothing else does');
  if (register === 'PIM_OP_MODE' && !(data.kind === 'constant' && (data.value === 0 || data.value === 1))) {
    throw new Mistake(line.previous, 'PIM_OP_MODE is 0 or 1');
  }
  return { kind: 'set', parity, register, index, count, data };
}

const parseCount = (line: Line, most = LARGEST): number => line.times('the count', most) ?? 1;

function parseData(line: Line, count: number, scope: Scope): Data {
  const value = FLOAT.test(line.ahead) ? Number(line.ahead) : NAMED_NUMBERS.get(line.ahead);
  if (value !== undefined) {
    line.take('a number');
    return { kind: 'constant', value };
  }
  const kind = line.choice('a number or a source of data', ['param', 'feed', 'microkernel']);
  const name = line.name(`the ${kind}'s name`);
  if (kind === 'param') return { kind, name };
  if (kind === 'feed') return { kind, name, index: parseAffine(line, 'an index', scope) };
  const microkernel = scope.microkernels.find((known) => known.name === name);
  if (!microkernel) throw new Mistake(line.previous, `no microkernel \`${name}\` comes before this line`);
  const parts = scope.machine.crfWords / WORDS_A_VECTOR;
  return { kind, name, part: line.integer('the first part', 0, parts - count) };
}

function parseAffine(line: Line, what: string, { counters }: Scope): Affine {
  const token = line.bracketed(what);
  const steps = new Map<string, number>();
  let constant = 0;
  for (const term of token.text.split(/(?=[-+])/)) {
    const match = TERM.exec(term);
    if (!match)
      throw new Mistake(token, `cannot read \`${token.text}\` as ${what}`, 'write a sum such as `[64 + 8*i]`');
    const [, sign, number, step = '1', counter] = match;
    const value = Number(number ?? step) * (sign === '-' ? -1 : 1);
    if (Math.abs(value) > LARGEST) throw new Mistake(token, `\`${term.trim()}\` is too large`);
    if (counter === undefined) constant += value;
    else if (counters.includes(counter)) steps.set(counter, (steps.get(counter) ?? 0) + value);
    else throw new Mistake(token, `no loop around this line counts \`${counter}\``);
  }
  return { constant, steps: Object.fromEntries(steps) };
}
