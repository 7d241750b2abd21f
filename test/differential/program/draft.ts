/** A program as it is being written: its lines, and what later stages and the schedule need to know of them. */
import type { CompileOptions, ScalarType } from '../../../src/index.js';
import { isFloat, SCALAR_TYPES } from '../../../src/support/scalar-type.js';
import type { Choices } from '../choices.js';
import type { Sample } from '../data.js';
import type { Feature, Language } from '../profile.js';
import type { Index } from './indices.js';

/** An Input, a State, a Func or a part of a tuple. It can be read from 0 up to its extents. */
export interface Source {
  readonly name: string;
  readonly type: ScalarType;
  readonly extents: readonly number[];
  /** For a Func: it can be read beyond them too. */
  readonly isTotal: boolean;
  readonly input?: { readonly sample: Sample | undefined };
  /** For a State: tells apart its values in each loop and after it. */
  readonly version?: string;
  /** For a Func of tuples: the part that is meant. */
  readonly part?: number;
}

export interface Loop {
  readonly name: string;
  readonly extent: number;
  /** Its iterations depend on each other. */
  readonly isOrdered: boolean;
}

export interface Definition {
  /** Innermost first. */
  readonly loops: readonly Loop[];
  /** How often one point reads each array. */
  readonly reads: ReadonlyMap<string, number>;
  /** A Func that the front end adds may make these reads, outside its loops. */
  readonly readsApart?: boolean;
}

export interface Func extends Source {
  readonly definitions: Definition[];
  /** It may not be computed inside its consumers. */
  readonly staysWhole?: boolean;
  /** Of the Func's own stage, so that its schedule stays with it while other stages are shrunk away. */
  readonly choices: Choices;
  /** For a Func of tuples: the types of all its parts. */
  readonly types?: readonly ScalarType[];
}

export class Draft {
  readonly lines: string[] = [];
  readonly sources: Source[] = [];
  readonly funcs: Func[] = [];
  readonly samples: Record<string, Sample> = {};
  readonly params: Record<string, number> = {};
  readonly options: Pick<CompileOptions, 'defines' | 'host'> = {};
  /** The counters of the loops that are open, innermost first. */
  readonly counters: Index[] = [];
  /** Each State, with the choices that shape its schedule. */
  readonly states = new Map<string, Choices>();
  /** The Funcs that a loop takes whole. */
  readonly stored = new Set<string>();
  /** What the conditions of loops and the single values of States read. */
  readonly loopReads = new Map<string, number>();
  hasFloatSums = false;
  private readonly counts = new Map<string, number>();
  private visible = new Set<string>();
  private globals = 0;

  constructor(readonly language: Language) {}

  has(feature: Feature): boolean {
    return this.language.features.includes(feature);
  }

  newName(prefix: string): string {
    const count = this.counts.get(prefix) ?? 0;
    this.counts.set(prefix, count + 1);
    const name = `${prefix}${count}`;
    return SCALAR_TYPES.some((type) => type === name) ? this.newName(prefix) : name;
  }

  /** A weight for one of the constructs that `Language.dynamic` stands for. */
  dynamic(weight: number): number {
    return weight * (this.language.dynamic ?? 0);
  }

  /** `weight` is against 1. */
  draws(choices: Choices, name: string, weight: number): boolean {
    return choices.weighted(name, { no: 1, yes: this.dynamic(weight) }) === 'yes';
  }

  /** Later stages may read it, or each of its parts. */
  add(func: Func): Func {
    this.funcs.push(func);
    this.sources.push(...(func.types?.map((type, part) => ({ ...func, type, part })).reverse() ?? [func]));
    return func;
  }

  /** What `write` adds is local to a loop. */
  inBlock(counter: Index, write: () => void): void {
    const [sources, visible] = [this.sources.length, new Set(this.visible)];
    this.counters.unshift(counter);
    write();
    this.counters.shift();
    this.sources.length = sources;
    this.visible = visible;
  }

  /** An i32 Param of this value, as an index. */
  newIndexParam(choices: Choices, value: number): Index {
    const text = this.newName('p');
    const isGiven = choices.chance('given', 0.6);
    this.declareGlobal(`Param<i32> ${text}${isGiven ? '' : ` = ${value}`};`);
    if (isGiven) this.params[text] = value;
    return { text, min: value, max: value, isOpen: false, hasParams: true };
  }

  pickType(choices: Choices, isSuitable: (type: ScalarType) => boolean = () => true): ScalarType {
    return choices.pick('type', this.language.types.filter(isSuitable));
  }

  /** It enters the program when it is first read. */
  newInput(choices: Choices, extents: readonly number[], type = this.pickType(choices)): Source {
    const flavour = choices.weighted('data', { unbound: 1, whole: isFloat(type) ? 3 : 1, varied: 5, extreme: 3 });
    const sample: Sample | undefined =
      flavour === 'unbound' ? undefined : [type, extents.toReversed(), flavour, choices.int('seed', 0, 7)];
    return { name: this.newName('a'), type, extents, isTotal: false, input: { sample } };
  }

  declareInput({ name, type, extents, input }: Source): void {
    this.declareGlobal(`Input<${type}> ${name}(${extents.join(', ')});`);
    if (input?.sample) this.samples[name] = input.sample;
  }

  declareGlobal(line: string): void {
    if (!this.lines.includes(line)) this.lines.splice(this.globals++, 0, line);
  }

  declareOnce(line: string): void {
    if (!this.visible.has(line)) this.lines.push(line);
    this.visible.add(line);
  }
}
