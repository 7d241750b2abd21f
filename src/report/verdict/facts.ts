/** What was measured of a run, in the terms that a guide's rules use. A share is of the run's cycles, from 0 to 1. */
import type { Part } from '../../isa/floor.js';
import type { LaunchProfile, Profile } from '../../runtime-sim/profile.js';
import { productOf, sumOf } from '../../support/integers.js';
import { fraction } from '../amounts.js';
import type { Report } from '../report.js';
import type { Compilation } from './compilation.js';
import { type Cost, costOf, costsBy } from './costs.js';
import { type LoopCost, loopCosts } from './loops.js';

/** Up to this many times its floor, a run counts as near it. */
const NEAR = 1.25;

export interface Run<Own = unknown> {
  readonly report: Report & Own;
  readonly profile: Profile;
  readonly arrays: readonly { readonly role: 'input' | 'output'; readonly shape: readonly number[] }[];
  readonly compilation?: Compilation;
  /** If the program has loops. */
  readonly floorParts?: readonly Part[];
}

export class Facts<Own = unknown> {
  readonly report: Report & Own;
  readonly profile: Profile;
  readonly compilation?: Compilation;
  /** How many the machine has. */
  readonly units: number;
  readonly whole: Cost;
  readonly stages: readonly Cost[];
  readonly kernels: readonly Cost[];
  readonly loops: readonly LoopCost[];
  /** The elements of the largest input or output. */
  readonly largestArray: number;
  /** Whether two inputs are that large. */
  readonly hasLargePair: boolean;

  constructor({ report, profile, arrays, compilation, floorParts = [] }: Run<Own>, unitsOf: (facts: Facts) => number) {
    this.report = report;
    this.profile = profile;
    this.compilation = compilation;
    this.largestArray = Math.max(0, ...arrays.map(({ shape }) => productOf(shape)));
    this.hasLargePair =
      arrays.filter(({ role, shape }) => role === 'input' && productOf(shape) === this.largestArray).length > 1;
    this.units = unitsOf(this);
    this.whole = costOf('whole run', profile.launches);
    this.stages = costsBy('stage', profile.launches);
    this.kernels = costsBy('kernel', profile.launches);
    this.loops = loopCosts(profile, floorParts);
  }

  /** The program's file, without its folder. */
  get programName(): string | undefined {
    return this.compilation?.file.replace(/^.*[/\\]/, '');
  }

  /** The run's cycles over its floor's; 0 if it has no floor. */
  get distance(): number {
    return fraction(this.report.cycles, this.report.bound.cycles);
  }

  /** A run below its floor is of edited code or another machine, and then the floor says nothing. */
  get isNearFloor(): boolean {
    return this.distance >= 1 && this.distance <= NEAR;
  }

  /** The share that lies above the floor. */
  get gap(): number {
    return this.distance > 1 ? 1 - 1 / this.distance : 0;
  }

  /** The share that issuing takes, beyond the floor. */
  get extraWork(): number {
    return this.distance > 1 ? this.share(Math.max(0, this.whole.busy - this.report.bound.cycles)) : 0;
  }

  /** The share of the machine's units that take no part in a kernel, weighted by its time. */
  get idle(): number {
    const used = sumOf(this.profile.launches.map(({ cycles, units: own }) => cycles * own));
    return used === 0 ? 0 : 1 - fraction(used, this.report.cycles * this.units);
  }

  /** The DRAM's traffic, as a share of its peak. */
  get bandwidth(): number {
    return this.share(fraction(this.whole.dramBytes, this.profile.peak.bytesPerCycle));
  }

  share(cycles: number): number {
    return fraction(cycles, this.report.cycles);
  }

  stalled(...causes: string[]): number {
    return this.share(sumOf(causes.map((cause) => this.whole.stalls[cause] ?? 0)));
  }

  spentIn(matches: (launch: LaunchProfile) => boolean): number {
    return this.share(sumOf(this.profile.launches.filter(matches).map(({ cycles }) => cycles)));
  }

  /** A parameter of the machine, by its key for `--set`. */
  setting(key: string): unknown {
    return key
      .split('.')
      .reduce<unknown>((group, name) => Reflect.get(Object(group), name), this.report.machineParameters);
  }

  number(key: string): number {
    return Number(this.setting(key));
  }

  /** Whether the compiler is known to have had this flag. */
  compiledWith(flag: string): boolean {
    return this.compilation?.switches.includes(flag) ?? false;
  }

  /** The stages that a schedule can name, by those names, the longest first. The parts of a tuple make one. */
  get namedStages(): Cost[] {
    const named = this.profile.launches.flatMap((launch) => {
      const stage = this.compilation?.writtenNames.get(launch.stage);
      return stage === undefined ? [] : { ...launch, stage };
    });
    return costsBy('stage', named);
  }

  /** Those that are known to be stored only because the schedule says so. */
  get inlinableStages(): Cost[] {
    return this.namedStages.filter(({ name }) => this.compilation?.inlinable.includes(name));
  }

  /** The longest stage whose Func is known to have this directive. */
  stageWith(directive: string): Cost | undefined {
    return this.namedStages.find(({ name }) => this.compilation?.directives.get(name)?.includes(directive));
  }
}
