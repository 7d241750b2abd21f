/** All that a target has to say to be tested. */
import type { CompileOptions, ScalarType } from '../../src/index.js';
import type { Choices } from './choices.js';
import type { Program } from './program/index.js';
import type { LoopNest } from './schedule/loop-nest.js';

export const FEATURES = ['gathers', 'reductions', 'scans', 'scatters', 'slices', 'transcendentals', 'where'] as const;
export type Feature = (typeof FEATURES)[number];

export interface Language {
  /** The simplest first. Repeat a type to make it more common. */
  readonly types: readonly ScalarType[];
  readonly features: readonly Feature[];
  /** The weight of loops, bounds from data, tuples, Params as indices, boxes and type names. By default there are none. */
  readonly dynamic?: number;
  /** What `real` is on the target. */
  readonly real?: ScalarType;
}

/** How often schedules are written, and where they put Funcs. */
export interface Placing {
  /** For each schedule one is drawn: the share of Funcs that it names. */
  readonly densities: readonly number[];
  /** Weights, for a Func that may have any placement. */
  readonly weights: Readonly<Record<'root' | 'implicit' | 'inline' | 'at' | 'host', number>>;
}

export interface TargetProfile {
  /** For a target's further profiles. The first goes by the target's name. */
  readonly name?: string;
  readonly target: string;
  writeProgram(choices: Choices): Program;
  readonly hasComputeAt: boolean;
  /** Its float sums may round. */
  readonly isInexact?: boolean;
  readonly placing?: Placing;
  /** Gives one definition's loops directives that are legal on the target. */
  scheduleLoops(choices: Choices, nest: LoopNest, placement: 'root' | 'at'): void;
  machine(choices: Choices): Pick<CompileOptions, 'machine' | 'set'>;
  switches(choices: Choices): CompileOptions;
  /** By cause, the messages with which a generated program may be refused. Any other refusal is a failure. */
  readonly refusals: Readonly<Record<string, RegExp>>;
}

export const nameOf = ({ name, target }: TargetProfile): string => name ?? target;
