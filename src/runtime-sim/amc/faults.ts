import { VECTOR_LENGTH } from '../../isa/amc/instructions.js';
import { registerName } from '../../isa/amc/operands.js';
import type { Kernel, Register } from '../../isa/amc/program.js';
import { PimcError } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { Fault, Unit } from './protocol.js';
import type { RegisterLayout } from './registers.js';

export interface Assembly {
  readonly file: string;
  readonly text: string;
  readonly kernel: Kernel;
}

/** One unit's share of one bundle. */
export interface Site {
  readonly bundle: number;
  readonly unit: number;
}

/** What went wrong, to follow "lane n". */
export interface Complaint {
  readonly site: Site;
  readonly message: string;
  readonly help?: string;
  readonly other?: { readonly site: Site; readonly message: string };
}

export const elementName = (register: Register, element: number): string =>
  `\`${registerName(register)}${register.file === 'scalar' ? '' : `[${element}]`}\``;

export function faultOf(assembly: Assembly, lane: number, { site, message, help, other }: Complaint): PimcError {
  const notes = other && [{ message: other.message, span: spanOf(assembly, other.site) }];
  const span = spanOf(assembly, site);
  return new PimcError([{ severity: 'error', message: `lane ${lane} ${message}`, span, help, notes }], 'fault');
}

interface Context {
  readonly layout: RegisterLayout;
  readonly bytesInUse: number;
  readonly maxSteps: number;
}

/** Puts a fault of the engine's into words. */
export function describeFault(kind: Fault, value: number, detail: number, context: Context): Omit<Complaint, 'site'> {
  switch (kind) {
    case Fault.Empty:
      return {
        message: `reads ${elementName(context.layout.registerAt(value), detail)}, which holds nothing`,
        help: 'registers are empty when a kernel starts',
      };
    case Fault.OutOfRange:
      return { message: `accesses address ${value}, beyond the ${context.bytesInUse} bytes in use` };
    case Fault.BadRepeat:
      return { message: `repeats a bundle ${value} times`, help: `a repeat count is 1 to ${VECTOR_LENGTH}` };
    case Fault.EmptyCounter:
      return { message: `loops on \`c${value}\`, which holds no count`, help: 'set it with `count` before the loop' };
    case Fault.Runaway:
      return {
        message: `seems to be in a runaway loop: it has run ${context.maxSteps} bundles`,
        help: 'check its branches; if the loop does end, raise `--max-steps` (`maxSteps` in the API)',
      };
  }
}

const BUNDLE_LINE = /^\s*(?:[\w.$]+:\s*)?bundle(?![\w.$:])/;
const BRANCH_LINE = /^\s*(?:count|loop|jump|halt)(?![\w.$:])/;

function spanOf({ file, text, kernel }: Assembly, { bundle, unit }: Site): Span | undefined {
  const { alu, memory, branch } = kernel.bundles[bundle];
  if (unit < Unit.Branch) return (unit < Unit.Memory ? alu[unit] : memory[unit - Unit.Memory])?.span;
  // Bundles and branches carry no span.
  const lines = text.split(/\r?\n/);
  const opening = lines.flatMap((line, at) => (BUNDLE_LINE.test(line) ? [at] : []))[bundle];
  const isBranch = unit === Unit.Branch && branch !== undefined;
  const at = isBranch ? lines.findIndex((line, at) => at > opening && BRANCH_LINE.test(line)) : opening;
  const lineText = lines[at];
  if (lineText === undefined) return undefined;
  return { file, line: at + 1, column: lineText.search(/\S/) + 1, length: lineText.trim().length, lineText };
}
