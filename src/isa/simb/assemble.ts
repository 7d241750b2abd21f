import type { Diagnostic } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { didYouMean } from '../../support/suggest.js';
import { assemblyError, Mistake, parseInteger, slice, type Token } from '../assembly.js';
import { INSTRUCTION_BYTES, type Instruction, WORD_BYTES } from './instructions.js';
import { type SimbMachine, vaultCount } from './machine.js';
import { linkLine } from './operands.js';
import { parseInstruction } from './parse-instruction.js';
import type { Kernel, Line, Program, VsmData } from './program.js';
import { isLabel, parseWord, tokenize } from './tokens.js';

/** Reads a `.asm` file. Comments are dropped; labels keep their lines, and become immediates where they are used. */
export function assembleKernel(text: string, file: string, machine: SimbMachine): Kernel {
  const assembler = new Assembler(file, machine);
  const lines = text.split(/\r?\n/);
  for (let index = 0; index < lines.length; index++) assembler.read(lines[index], index + 1);
  return assembler.finish();
}

interface OpenProgram {
  readonly vaults?: readonly number[];
  readonly start: Span;
  readonly data: VsmData[];
  readonly lines: Line[];
  readonly labels: Map<string, number>;
  readonly labelSpans: Map<string, Span>;
  instructions: number;
  /** The `.word` that reaches highest. */
  highestData?: { readonly end: number; readonly span: Span };
}

class Assembler {
  private readonly programs: OpenProgram[] = [];
  private readonly diagnostics: Diagnostic[] = [];
  private readonly vaultClaims = new Map<number, Span>();
  /** Unrolled code repeats its lines, so each is parsed once. */
  private readonly parsed = new Map<string, { instruction: Instruction; whole: Token }>();
  private line = 0;
  private lineText = '';

  constructor(
    private readonly file: string,
    private readonly machine: SimbMachine,
  ) {}

  read(lineText: string, line: number): void {
    this.line = line;
    this.lineText = lineText;
    const known = this.parsed.get(lineText);
    try {
      if (known) this.addInstruction(known.instruction, known.whole);
      else this.readStatement();
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      this.report(error.message, { span: this.spanOf(error.token), help: error.help });
    }
  }

  finish(): Kernel {
    const programs = this.programs.map((program) => this.close(program));
    if (this.diagnostics.length === 0) return { programs };
    throw assemblyError(this.diagnostics, this.file);
  }

  private readStatement(): void {
    const semicolon = this.lineText.indexOf(';');
    const code = semicolon < 0 ? this.lineText : this.lineText.slice(0, semicolon);
    const tokens = tokenize(code);
    const labelled = tokens.length > 0 && tokens[0].text.endsWith(':');
    if (labelled) this.addLabel(slice(tokens.splice(0, 1)[0], 0, -1));
    if (tokens.length === 0) return;
    const { text, start } = tokens[0];
    const whole = { text: code.slice(start).trimEnd(), start };
    if (text === '.vaults') this.readVaults(tokens, whole);
    else if (text === '.word') this.readWords(tokens, whole);
    else if (text.startsWith('.')) {
      const help = didYouMean(text, ['.vaults', '.word']) ?? 'the directives are `.vaults` and `.word`';
      throw new Mistake(tokens[0], `unknown directive \`${text}\``, help);
    } else {
      const instruction = parseInstruction(tokens, this.machine);
      if (!labelled) this.parsed.set(this.lineText, { instruction, whole });
      this.addInstruction(instruction, whole);
    }
  }

  private addInstruction(instruction: Instruction, whole: Token): void {
    const program = this.current(whole);
    program.lines.push({ kind: 'instruction', instruction, span: this.spanOf(whole) });
    program.instructions++;
  }

  private addLabel(token: Token): void {
    const name = token.text;
    if (!isLabel(name)) {
      throw new Mistake(token, `\`${name}\` cannot be a label`, "start with a letter, and avoid a register's name");
    }
    const program = this.current(token);
    const span = this.spanOf(token);
    const earlier = program.labelSpans.get(name);
    if (earlier) {
      this.report(`label \`${name}\` is defined twice`, { span, notes: [{ message: 'first here', span: earlier }] });
    }
    program.labels.set(name, program.instructions);
    program.labelSpans.set(name, span);
    program.lines.push({ kind: 'label', name });
  }

  private readVaults([head, ...items]: Token[], whole: Token): void {
    const keyword = items.length === 1 ? items[0].text : undefined;
    const vaults: number[] = [];
    // Opened first, so that a mistake in the list does not spill its labels into the program before.
    this.open(whole, keyword === 'all' ? undefined : vaults);
    if (keyword === 'all' || keyword === 'none') return;
    if (items.length === 0)
      throw new Mistake(head, '`.vaults` names no vault', 'write `.vaults 0-3, 16` or `.vaults all`');
    const lastVault = vaultCount(this.machine) - 1;
    for (const item of items) {
      const dash = item.text.indexOf('-', 1);
      const first = parseInteger(dash < 0 ? item : slice(item, 0, dash), 'a vault of this machine', 0, lastVault);
      const last = dash < 0 ? first : parseInteger(slice(item, dash + 1), "the range's last vault", first, lastVault);
      const range = Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
      vaults.push(...range);
      this.claim(range, this.spanOf(item));
    }
  }

  private readWords([head, place, ...values]: Token[], whole: Token): void {
    if (values.length === 0)
      throw new Mistake(head, '`.word` needs an address and a value', 'write `.word 0x10, 1, 2.5`');
    const address = parseInteger(place, 'a VSM address', 0, this.machine.vsmBytes - WORD_BYTES);
    if (address % WORD_BYTES !== 0) throw new Mistake(place, `a word's address must be a multiple of ${WORD_BYTES}`);
    const program = this.current(whole);
    program.data.push({ address, words: values.map((value) => parseWord(value) >>> 0) });
    const end = address + values.length * WORD_BYTES;
    if (end > (program.highestData?.end ?? 0)) program.highestData = { end, span: this.spanOf(whole) };
  }

  /** Code before any `.vaults` is for all of them. */
  private current(token: Token): OpenProgram {
    return this.programs.at(-1) ?? this.open(token, undefined);
  }

  private open(token: Token, vaults: readonly number[] | undefined): OpenProgram {
    const start = this.spanOf(token);
    if (vaults === undefined) this.claim([...Array(vaultCount(this.machine)).keys()], start);
    const program = { vaults, start, data: [], lines: [], labels: new Map(), labelSpans: new Map(), instructions: 0 };
    this.programs.push(program);
    return program;
  }

  private claim(vaults: readonly number[], span: Span): void {
    const taken = vaults.find((vault) => this.vaultClaims.has(vault));
    if (taken !== undefined) {
      const notes = [{ message: 'its first program starts here', span: this.vaultClaims.get(taken) }];
      this.report(`vault ${taken} is named twice`, { span, notes, help: 'a vault runs one program of a kernel' });
    }
    for (const vault of vaults) this.vaultClaims.set(vault, span);
  }

  private close(program: OpenProgram): Program {
    const { vaults, data, labels, highestData } = program;
    const codeBytes = program.instructions * INSTRUCTION_BYTES;
    const dataBytes = highestData?.end ?? 0;
    if (codeBytes + dataBytes > this.machine.vsmBytes) {
      const need = `${codeBytes} bytes of code and ${dataBytes} of data`;
      this.report(`${need} do not fit the VSM's ${this.machine.vsmBytes}`, {
        span: highestData?.span ?? program.start,
        help: `use loops, split the kernel, or \`--set vsmBytes=${codeBytes + dataBytes}\``,
      });
    }
    const lines = program.lines.map((line) => {
      if (line.kind !== 'instruction') return line;
      for (const operand of line.instruction.operands) {
        if (operand.kind !== 'label' || labels.has(operand.name)) continue;
        const help = didYouMean(operand.name, labels.keys()) ?? `put \`${operand.name}:\` in this program`;
        this.report(`unknown label \`${operand.name}\``, { span: line.span, help });
        return line;
      }
      return linkLine(line, labels);
    });
    return vaults === undefined ? { data, lines } : { vaults, data, lines };
  }

  private spanOf({ text, start }: Token): Span {
    return { file: this.file, line: this.line, column: start + 1, length: text.length, lineText: this.lineText };
  }

  private report(message: string, details: Omit<Diagnostic, 'severity' | 'message'>): void {
    this.diagnostics.push({ severity: 'error', message, ...details });
  }
}
