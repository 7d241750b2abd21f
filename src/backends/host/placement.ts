/** `--host auto`: changes a schedule so that the host takes the Funcs that a machine has refused. */
import { defaultStages, loopDirectiveOf } from '../../ir/directives.js';
import { type Func, funcExprs } from '../../ir/pipeline.js';
import { Consumers } from '../../ir/placement.js';
import type { Placement, Schedule } from '../../ir/schedule.js';
import { attachSchedule, type CheckedProgram, calleesOf, hostFuncs } from '../../ir/scheduled.js';
import { visit } from '../../ir/traverse.js';
import { withinWorkLimit } from '../../ir/work-limit.js';
import { Simplifier } from '../../passes/exprs/simplify.js';
import { refuseOtherTypes } from '../../passes/funcs/on-device.js';
import { type FuncCheck, screenFuncs } from '../../passes/funcs/screen.js';
import { type Diagnostic, refuse } from '../../support/diagnostic.js';
import { present } from '../../support/invariant.js';
import type { ScalarType } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import type { Limitation } from '../../support/unsupported.js';

export interface Abilities {
  readonly name: string;
  readonly types: readonly ScalarType[];
  /** Without one, only types are checked. */
  readonly check?: FuncCheck;
}

export class HostPlacement {
  private readonly funcs: ReadonlyMap<string, Func>;
  private readonly chosen = new Map<string, Placement>();
  private readonly moved = new Map<string, Limitation>();
  private readonly onHost: Set<string>;
  private isScreened = false;

  constructor(
    private readonly program: CheckedProgram,
    private readonly machine: Abilities,
  ) {
    this.funcs = new Map(program.pipeline.funcs.map((func) => [func.name, func]));
    this.onHost = hostFuncs(program.schedule);
  }

  get schedule(): Schedule {
    const entries = new Map(this.program.schedule.map((entry) => [entry.func, entry]));
    for (const [func, placement] of this.chosen) {
      const kept = placement.kind === 'root' ? entries.get(func)?.stages : undefined;
      entries.set(func, { func, placement, stages: kept ?? defaultStages(this.funcNamed(func)) });
    }
    return [...entries.values()];
  }

  get warnings(): Diagnostic[] {
    return this.program.schedule.flatMap((entry): Diagnostic[] => {
      const span = loopDirectiveOf(entry) ?? (entry.placement?.kind === 'at' ? entry.placement.span : undefined);
      const message = `\`${entry.func}\` goes to the host, where loop directives have no effect`;
      return span && this.moved.has(entry.func) ? [{ severity: 'warning', message, span }] : [];
    });
  }

  /** Tells whether the schedule has changed. Screening goes first, since it knows which Func is at fault. */
  mend(limitations: readonly Limitation[]): boolean {
    const changes = (): number => this.chosen.size + this.moved.size;
    const before = changes();
    if (!this.isScreened) this.screen();
    if (changes() === before) {
      const blamed = limitations.map((limitation) => [limitation, this.culpritOf(limitation)] as const);
      const stored = limitations.map((limitation) => this.producersToStore(limitation));
      for (const [at, [limitation, culprit]] of blamed.entries()) {
        for (const { name, span } of stored[at].filter(({ name }) => !this.onHost.has(name)))
          this.chosen.set(name, { kind: 'root', span });
        if (culprit && stored[at].length === 0) this.move(culprit, limitation);
      }
    }
    this.checkDirectives();
    return changes() > before;
  }

  private screen(): void {
    const { name, types, check = refuseOtherTypes(types, (type) => `${name} has no ${type}`) } = this.machine;
    const pipeline = attachSchedule(this.program);
    const found = withinWorkLimit(pipeline, () => screenFuncs(pipeline, check, new Simplifier()));
    for (const [func, limitation] of found) this.move(this.funcNamed(func), limitation);
    this.isScreened = true;
  }

  private move({ name, span }: Func, limitation: Limitation): void {
    if (this.onHost.has(name)) return;
    this.onHost.add(name);
    this.moved.set(name, limitation);
    this.chosen.set(name, { kind: 'host', span: limitation.span ?? span, cause: limitation.cause });
  }

  private producersToStore({ func, mayComeOfInlining }: Limitation): Func[] {
    const reader = mayComeOfInlining && func !== undefined && this.funcs.get(func);
    const isPlaced = (name: string): boolean =>
      this.chosen.has(name) || this.program.schedule.some((entry) => entry.func === name && entry.placement);
    const producers = reader ? [...calleesOf(reader)].flatMap((name) => this.funcs.get(name) ?? []) : [];
    return producers.filter(({ name, type }) => !isPlaced(name) && this.machine.types.includes(type));
  }

  /** The nearest Func on the device that was written with the refused expression. */
  private culpritOf({ func, span, mayComeOfInlining }: Limitation): Func | undefined {
    const reader = func === undefined ? undefined : this.funcs.get(func);
    if (reader && mayComeOfInlining) return reader;
    const suspects = new Set(reader ? [reader] : this.funcs.values());
    for (const suspect of suspects) {
      if (this.onHost.has(suspect.name)) continue;
      if (span && holds(suspect, span)) return suspect;
      for (const name of calleesOf(suspect)) if (this.funcs.has(name)) suspects.add(this.funcNamed(name));
    }
    return reader;
  }

  /** A directive that puts one Func inside another cannot hold across the host's link. */
  private checkDirectives(): void {
    const consumers = new Consumers(this.program.pipeline);
    for (const { func, placement } of this.program.schedule) {
      if (placement?.kind !== 'at' && placement?.kind !== 'inline') continue;
      const around = placement.kind === 'at' ? [placement.func] : consumers.direct(func).map((read) => read.func.name);
      const isTorn = this.moved.has(func)
        ? around.some((name) => !this.onHost.has(name))
        : placement.kind === 'at' && this.moved.has(placement.func);
      if (!isTorn) continue;
      const gone = this.moved.has(func) ? func : around[0];
      const { cause, span } = present(this.moved.get(gone), gone);
      refuse(`\`${gone}\` must go to the host, but this directive ties it to a Func that stays on the device`, {
        span: placement.span,
        notes: [{ message: cause, span }],
        help: 'remove the directive',
      });
    }
  }

  private funcNamed(name: string): Func {
    return present(this.funcs.get(name), name);
  }
}

function holds(func: Func, place: Span): boolean {
  const isThere = ({ span }: { readonly span: Span }): boolean =>
    span.line === place.line && span.column === place.column && span.length === place.length;
  let found = func.updates.some(isThere);
  visit(funcExprs(func), (expr) => {
    found ||= isThere(expr);
  });
  return found;
}
