/** All that a target has to say to be tested. */
import type { CompileOptions, ScalarType } from '../../src/index.js';
import type { Choices } from './choices.js';
import type { Program } from './program/index.js';
import type { LoopNest } from './schedule/loop-nest.js';

export type Feature = 'gathers' | 'reductions' | 'scans' | 'scatters' | 'slices' | 'transcendentals' | 'where';

export interface Language {
  /** The simplest first. Repeat a type to make it more common. */
  readonly types: readonly ScalarType[];
  readonly features: readonly Feature[];
}

export interface TargetProfile {
  readonly target: string;
  writeProgram(choices: Choices): Program;
  readonly hasComputeAt: boolean;
  /** Gives one definition's loops directives that are legal on the target. */
  scheduleLoops(choices: Choices, nest: LoopNest, placement: 'root' | 'at'): void;
  machine(choices: Choices): Pick<CompileOptions, 'machine' | 'set'>;
  switches(choices: Choices): CompileOptions;
  /** By cause, the messages with which a generated program may be refused. Any other refusal is a failure. */
  readonly refusals: Readonly<Record<string, RegExp>>;
}
