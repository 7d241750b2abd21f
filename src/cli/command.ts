import type { Option } from 'commander';
import type { Flags } from './flags.js';
import type { Terminal } from './terminal.js';

/** One of `pimc`'s commands. `Given` is what its flags parse to. */
export interface Command<Given = Flags, Operands = [string]> {
  /** Its name and operands, as Commander reads them. */
  readonly usage: string;
  readonly description: string;
  flags(): Option[];
  /** Gives the exit status. */
  run(operands: Operands, flags: Given, terminal: Terminal): Promise<number>;
}

/** Flags that are each well formed, but do not go together. */
export class UsageError extends Error {}
