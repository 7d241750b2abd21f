/** A program as it is being written: its lines, and what later stages and the schedule need to know of them. */
import type { ScalarType } from '../../../src/index.js';
import { isFloat } from '../../../src/support/scalar-type.js';
import type { Choices } from '../choices.js';
import type { Sample } from '../data.js';
import type { Feature, Language } from '../profile.js';

/** An Input or a Func. It can be read from 0 up to its extents. */
export interface Source {
  readonly name: string;
  readonly type: ScalarType;
  readonly extents: readonly number[];
  /** For a Func: it can be read beyond them too. */
  readonly isTotal: boolean;
  readonly input?: { readonly sample: Sample | undefined };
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
}

export interface Func extends Source {
  readonly definitions: Definition[];
  /** It may not be computed inside its consumers. */
  readonly staysWhole?: boolean;
  /** Of the Func's own stage, so that its schedule stays with it while other stages are shrunk away. */
  readonly choices: Choices;
}

export class Draft {
  readonly lines: string[] = [];
  readonly sources: Source[] = [];
  readonly funcs: Func[] = [];
  readonly samples: Record<string, Sample> = {};
  readonly params: Record<string, number> = {};
  private readonly counts = new Map<string, number>();

  constructor(readonly language: Language) {}

  has(feature: Feature): boolean {
    return this.language.features.includes(feature);
  }

  newName(prefix: string): string {
    const count = this.counts.get(prefix) ?? 0;
    this.counts.set(prefix, count + 1);
    return `${prefix}${count}`;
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
    this.declareOnce(`Input<${type}> ${name}(${extents.join(', ')});`);
    if (input?.sample) this.samples[name] = input.sample;
  }

  declareOnce(line: string): void {
    if (!this.lines.includes(line)) this.lines.push(line);
  }
}
