/** Whether each Func can be computed where a schedule puts it, on any target. */

import type { Diagnostic } from '../support/diagnostic.js';
import { describeDefinition, listNames, loopDirectiveOf } from './directives.js';
import { resultsOf } from './iterations.js';
import { type Func, type Pipeline, updateExprs } from './pipeline.js';
import type { FuncSchedule, LoopLevel, Placement, Schedule } from './schedule.js';
import { callsIn } from './traverse.js';

type ComputeAt = Extract<Placement, { kind: 'at' }>;
type Problem = Omit<Diagnostic, 'severity'>;

/** One definition of a Func: 0 is the pure one. */
interface Reader {
  readonly func: Func;
  readonly stage: number;
}

/** Who reads each Func. */
export class Consumers {
  private readonly readers = new Map<string, Reader[]>();

  private readonly results: ReadonlySet<string>;

  constructor(readonly pipeline: Pipeline) {
    this.results = new Set(resultsOf(pipeline).map(({ name }) => name));
    for (const func of pipeline.funcs) {
      this.readers.set(func.name, []);
      [[func.value], ...func.updates.map(updateExprs)].forEach((exprs, stage) => {
        for (const name of new Set(callsIn(exprs).map((read) => read.name))) {
          if (name !== func.name) this.readers.get(name)?.push({ func, stage });
        }
      });
    }
  }

  direct(name: string): readonly Reader[] {
    return this.readers.get(name) ?? [];
  }

  /** The definitions that read a Func, directly or through others. */
  transitive(name: string): Reader[] {
    const reached = new Set([name]);
    for (const producer of reached) for (const reader of this.direct(producer)) reached.add(reader.func.name);
    return [...reached].flatMap((producer) => this.direct(producer));
  }

  /** An Output, or a Func that a loop takes whole. */
  isOutput(name: string): boolean {
    return this.results.has(name);
  }
}

export function checkPlacements(consumers: Consumers, schedule: Schedule): Diagnostic[] {
  const entries = new Map(schedule.map((entry) => [entry.func, entry]));
  return consumers.pipeline.funcs.flatMap((func): Diagnostic[] => {
    const entry = entries.get(func.name);
    const placement = entry?.placement;
    if (!placement || placement.kind === 'root' || placement.kind === 'host') return [];
    const report = (problem?: Problem): Diagnostic[] =>
      problem ? [{ severity: 'error', span: placement.span, ...problem }] : [];
    if (consumers.isOutput(func.name)) {
      const how = placement.kind === 'at' ? 'computed inside another Func' : 'inlined';
      const isWritten = consumers.pipeline.outputs.some(({ name }) => name === func.name);
      const role = isWritten ? 'is an Output' : 'is stored for a loop';
      return report({ message: `\`${func.name}\` ${role}, so it cannot be ${how}`, help: 'use `compute_root()`' });
    }
    if (placement.kind === 'at') return report(nestingProblem(func, placement, consumers, entries));
    return report(inlineProblem(func, entry));
  });
}

function inlineProblem(func: Func, entry: FuncSchedule): Problem | undefined {
  if (func.updates.length > 0) {
    return {
      message: `\`${func.name}\` has updates, so it cannot be inlined`,
      notes: [{ message: 'it is updated here', span: func.updates[0].span }],
      help: 'use `compute_root()` or `compute_at(g, v)`',
    };
  }
  const directive = loopDirectiveOf(entry);
  if (!directive) return undefined;
  return {
    message: `\`${func.name}\` is inlined, so it has no loops to schedule`,
    notes: [{ message: 'its loops are scheduled here', span: directive }],
    help: 'remove that directive, or use `compute_root()` or `compute_at(g, v)`',
  };
}

function nestingProblem(
  func: Func,
  at: ComputeAt,
  consumers: Consumers,
  entries: ReadonlyMap<string, FuncSchedule>,
): Problem | undefined {
  const owner = entries.get(at.func);
  const levelIn = (stage: number): LoopLevel | undefined => at.levels.find((level) => level.stage === stage);
  const depthOf = ({ stage, loop }: LoopLevel): number =>
    owner?.stages[stage].loops.findIndex(({ id }) => id === loop) ?? -1;
  const holds = (inner: LoopLevel): boolean => {
    const own = levelIn(inner.stage);
    return own !== undefined && depthOf(inner) <= depthOf(own);
  };
  const isWithin = (other?: Placement): boolean =>
    other?.kind === 'at' && other.func === at.func && other.levels.every(holds);

  // The usual case needs no walk over the whole pipeline, which for every Func would take quadratic time.
  const hasLoops = owner?.placement?.kind !== 'inline' && owner?.placement?.kind !== 'host';
  const readsWithin = (reader: Reader): boolean =>
    reader.func.name === at.func
      ? levelIn(reader.stage) !== undefined
      : isWithin(entries.get(reader.func.name)?.placement);
  if (hasLoops && at.func !== func.name && consumers.direct(func.name).every(readsWithin)) return undefined;

  const downstream = new Set(consumers.transitive(func.name).map((reader) => reader.func.name));
  if (!downstream.has(at.func)) {
    return {
      message: `\`${func.name}\` cannot be computed at \`${at.func}\`, which does not consume it`,
      help: `its consumers are ${listNames(downstream)}`,
    };
  }

  if (owner?.placement?.kind === 'inline' || owner?.placement?.kind === 'host') {
    const why = owner.placement.kind === 'inline' ? 'is inlined' : 'runs on the host';
    return {
      message: `\`${func.name}\` cannot be computed at \`${at.func}\`, which ${why}`,
      notes: [{ message: `\`${at.func}\` is placed here`, span: owner.placement.span }],
      help: `give one of the two \`compute_root()\``,
    };
  }

  // For each Func, a definition outside the loop that its computation belongs to, if there is one.
  const escapes = new Map<string, Reader | undefined>();
  const escapeOf = (reader: Reader): Reader | undefined => {
    if (reader.func.name === at.func) return levelIn(reader.stage) ? undefined : reader;
    return escapes.get(reader.func.name);
  };
  const firstEscape = (name: string) => consumers.direct(name).map(escapeOf).find(Boolean);
  const hosts = new Set(
    [...entries.values()].flatMap(({ placement }) => (placement?.kind === 'at' ? placement.func : [])),
  );
  for (const other of consumers.pipeline.funcs.toReversed()) {
    if (!downstream.has(other.name)) continue;
    const entry = entries.get(other.name);
    const placement = entry?.placement;
    const itself = { func: other, stage: 0 };
    if (placement?.kind === 'at') {
      const isInside =
        placement.func === at.func ? isWithin(placement) : escapes.has(placement.func) && !escapes.get(placement.func);
      escapes.set(other.name, isInside ? undefined : itself);
    } else {
      const isFree = !placement && !(entry && loopDirectiveOf(entry)) && !hosts.has(other.name);
      const isInlined = placement?.kind === 'inline' || (isFree && other.updates.length === 0);
      escapes.set(other.name, isInlined && !consumers.isOutput(other.name) ? firstEscape(other.name) : itself);
    }
  }

  const outside = firstEscape(func.name);
  if (!outside) return undefined;
  const isSibling = outside.func.name === at.func;
  const cause = isSibling
    ? `${describeDefinition(at.func, outside.stage)} needs it too, and has no such loop`
    : `\`${outside.func.name}\` needs it outside that loop`;
  const fix = isSibling ? `give that definition a loop \`${at.name}\`` : 'compute all its consumers inside that loop';
  return {
    message: `\`${func.name}\` cannot be computed at loop \`${at.name}\` of \`${at.func}\`: ${cause}`,
    notes: [{ message: 'it is needed here', span: outside.func.updates[outside.stage - 1]?.span ?? outside.func.span }],
    help: `use \`${func.name}.compute_root()\`, or ${fix}`,
  };
}
