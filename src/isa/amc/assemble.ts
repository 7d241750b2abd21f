import type { Diagnostic } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { didYouMean } from '../../support/suggest.js';
import { assemblyError, Mistake, parseInteger, slice, type Token } from '../assembly.js';
import { Line } from '../line.js';
import { COUNTERS, SLICES, VECTOR_LENGTH } from './instructions.js';
import type { AmcMachine } from './machine.js';
import { parseAlu } from './parse-alu.js';
import { parseMemory } from './parse-memory.js';
import { parseRegister } from './parse-operands.js';
import type { AluInstruction, Branch, Bundle, Kernel, MemoryInstruction } from './program.js';

const LABEL = /^[A-Za-z_][\w.$]*$/;
const UNITS = ['alu', 'mem'].flatMap((unit) => Array.from({ length: SLICES }, (_, at) => `${unit}${at}`));
const BRANCHES: readonly string[] = ['count', 'loop', 'jump', 'halt'];
const KEYWORDS = ['.lanes', 'bundle', ...UNITS, ...BRANCHES];

/** Reads a `.asm` file. Each ALU and memory sub-instruction gets the span of its line. */
export function assembleKernel(text: string, file: string, machine: AmcMachine): Kernel {
  const assembler = new Assembler(machine);
  const diagnostics: Diagnostic[] = [];
  for (const [index, lineText] of text.split(/\r?\n/).entries()) {
    const spanOf: SpanOf = ({ start, text }) => ({
      file,
      line: index + 1,
      column: start + 1,
      length: text.length,
      lineText,
    });
    const line = new Line(lineText);
    if (line.ahead === '') continue;
    try {
      assembler.read(line, spanOf);
      line.finish();
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      diagnostics.push({ severity: 'error', message: error.message, span: spanOf(error.token), help: error.help });
    }
  }
  const all = diagnostics.concat(assembler.link());
  if (all.length > 0) throw assemblyError(all, file);
  return { lanes: assembler.lanes, bundles: assembler.bundles };
}

type SpanOf = (token: Token) => Span;

interface Draft {
  repeat: Bundle['repeat'];
  readonly alu: (AluInstruction | undefined)[];
  readonly memory: (MemoryInstruction | undefined)[];
  branch?: Branch;
}

class Assembler {
  lanes: number;
  readonly bundles: Draft[] = [];
  /** The bundle that takes sub-instructions. A label closes it. */
  private open: Draft | undefined;
  private readonly labels = new Map<string, number>();
  private readonly uses: { label: string; span: Span; bundle: Draft }[] = [];

  constructor(private readonly machine: AmcMachine) {
    this.lanes = machine.lanes;
  }

  read(line: Line, spanOf: SpanOf): void {
    if (line.ahead.endsWith(':')) {
      this.define(slice(line.take('a label'), 0, -1));
      if (line.ahead === '') return;
    }
    const keyword = line.choice('`bundle`, a unit or a branch', KEYWORDS);
    if (keyword === '.lanes') this.lanes = line.integer('the number of lanes', 1, this.machine.lanes);
    else if (keyword === 'bundle') this.readBundle(line);
    else if (!this.open) throw new Mistake(line.whole, 'this line is in no bundle', 'put `bundle` before it');
    else if (BRANCHES.includes(keyword)) this.readBranch(keyword, line, this.open, spanOf);
    else this.readUnit(keyword, line, this.open, spanOf(line.whole));
  }

  /** Gives each branch its target, and blames those that have none. */
  link(): Diagnostic[] {
    return this.uses.flatMap(({ label, span, bundle }): Diagnostic[] => {
      const to = this.labels.get(label);
      if (to === undefined) {
        const help = didYouMean(label, this.labels.keys()) ?? `put \`${label}:\` before a bundle`;
        return [{ severity: 'error', message: `there is no label \`${label}\``, span, help }];
      }
      if (bundle.branch && 'to' in bundle.branch) bundle.branch = { ...bundle.branch, to };
      return [];
    });
  }

  private define(label: Token): void {
    this.open = undefined;
    if (!LABEL.test(label.text))
      throw new Mistake(
        label,
        `\`${label.text}\` cannot be a label`,
        'use letters, digits and `_`, starting with a letter',
      );
    if (this.labels.has(label.text)) throw new Mistake(label, `label \`${label.text}\` is defined twice`, 'rename one');
    this.labels.set(label.text, this.bundles.length);
  }

  private readBundle(line: Line): void {
    // Opened first, so that a mistake in this line does not orphan those after it.
    const bundle: Draft = { repeat: 1, alu: Array(SLICES).fill(undefined), memory: Array(SLICES).fill(undefined) };
    this.open = bundle;
    const { bufferBundles } = this.machine;
    if (this.bundles.push(bundle) === bufferBundles + 1) {
      const help = 'split the kernel, or raise `bufferBundles`';
      throw new Mistake(line.whole, `the instruction buffer holds only ${bufferBundles} bundles`, help);
    }
    if (line.ahead === '') return;
    const token = line.take('the repeat count');
    if (token.text[0] === 'x') bundle.repeat = parseInteger(slice(token, 1), 'the repeat count', 1, VECTOR_LENGTH);
    else if (token.text[0] === 's') bundle.repeat = parseRegister(token, 'the repeat count', ['scalar'], this.machine);
    else
      throw new Mistake(
        token,
        `expected a repeat count, found \`${token.text}\``,
        'as in `x32`, or a scalar such as `s0.1`',
      );
  }

  private readUnit(unit: string, line: Line, { repeat, alu, memory }: Draft, span: Span): void {
    const at = UNITS.indexOf(unit) % SLICES;
    const isAlu = unit.startsWith('alu');
    if ((isAlu ? alu : memory)[at])
      throw new Mistake(
        line.previous,
        `this bundle already has an instruction for \`${unit}\``,
        'start another `bundle`',
      );
    const slot = { machine: this.machine, slice: at, repeat };
    if (isAlu) alu[at] = { ...parseAlu(line, slot), span };
    else memory[at] = { ...parseMemory(line, slot), span };
  }

  private readBranch(op: string, line: Line, bundle: Draft, spanOf: SpanOf): void {
    if (bundle.branch) throw new Mistake(line.previous, 'this bundle already has a branch', 'start another `bundle`');
    const takeTarget = (): number => {
      const token = line.take('a label');
      this.uses.push({ label: token.text, span: spanOf(token), bundle });
      return 0;
    };
    if (op === 'count')
      bundle.branch = { op, counter: takeCounter(line), value: line.integer('the count', 1, 2 ** 32 - 1) };
    else if (op === 'loop') bundle.branch = { op, counter: takeCounter(line), to: takeTarget() };
    else if (op === 'jump') {
      const to = takeTarget();
      const condition =
        line.skip('if') && parseRegister(line.take('a scalar'), 'the condition', ['scalar'], this.machine);
      bundle.branch = { op, to, ...(condition && { condition }) };
    } else bundle.branch = { op: 'halt' };
  }
}

function takeCounter(line: Line): number {
  const token = line.take('a counter');
  const counter = /^c\d+$/.test(token.text) ? Number(token.text.slice(1)) : COUNTERS;
  if (counter < COUNTERS) return counter;
  throw new Mistake(token, `expected a counter, found \`${token.text}\``, `use \`c0\` to \`c${COUNTERS - 1}\``);
}
