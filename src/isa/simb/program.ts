import type { Span } from '../../support/span.js';
import type { Instruction } from './instructions.js';

export type Line =
  /** `span` is the `.pim` expression in compiled code, and the line of the `.asm` file in assembled code. */
  | { readonly kind: 'instruction'; readonly instruction: Instruction; readonly span?: Span }
  | { readonly kind: 'label'; readonly name: string }
  | { readonly kind: 'comment'; readonly text: string };

/** `.word address, w0, w1, …`: 32-bit words that the host puts in the VSM with the code. */
export interface VsmData {
  readonly address: number;
  readonly words: readonly number[];
  readonly comment?: string;
}

/** What some vaults run in one kernel. Its code takes the top of their VSM, and its labels are its own. */
export interface Program {
  /** `.vaults 0-3, 16`: numbers across the machine, `cube * vaults + vault`. All of them if absent. */
  readonly vaults?: readonly number[];
  readonly data: readonly VsmData[];
  readonly lines: readonly Line[];
}

/**
 * One `.asm` file. A vault that none of its programs names is idle, and takes no part in its `sync`s.
 * A kernel ends in a barrier across the machine. Banks, scratchpads and registers outlive it.
 */
export interface Kernel {
  readonly title?: string;
  readonly programs: readonly Program[];
}
