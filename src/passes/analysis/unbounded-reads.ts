/**
 * A pure Func needs a region only if it is stored. One that is read over more than any box could hold, as at an index
 * that comes from data, is inlined into its readers instead. Then only its own reads need bounds.
 *
 *   g(i) = i * i; f(x) = g(a(x))   →   f(x) = a(x) * a(x)
 */

import { loopDirectiveOf } from '../../ir/directives.js';
import type { Expr } from '../../ir/expr.js';
import { resultsOf } from '../../ir/iterations.js';
import { type Func, funcExprs, type Pipeline, type Regions } from '../../ir/pipeline.js';
import type { Schedule } from '../../ir/schedule.js';
import { calleesOf, mapFuncExprs, withoutUnusedFuncs } from '../../ir/scheduled.js';
import { callsIn, countNodes, rewriter } from '../../ir/traverse.js';
import { type Task, withinWorkLimit, workOn } from '../../ir/work-limit.js';
import { type Diagnostic, PimcError } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { depthInside, MAX_CHOSEN_DEPTH } from '../exprs/depth.js';
import { Simplifier } from '../exprs/simplify.js';
import { withOwnNames } from '../exprs/unroll-reduction.js';
import { type BoundsProblem, findRegions } from './bounds.js';
import { guardParamReads } from './param-reads.js';

/** A reader with more nodes than this would not compile for any target. */
const MAX_NODES = 50_000;

const INLINING: Task = { doing: 'inlining unbounded reads into', help: 'bound its indices with `clamp`' };

type Note = NonNullable<Diagnostic['notes']>[number];

/** The pipeline with as few Funcs inlined as gives each of the others a region. */
export function boundPipeline(original: Pipeline, schedule: Schedule): { pipeline: Pipeline; regions: Regions } {
  return withinWorkLimit(original, () => {
    const inliner = new Inliner(original, schedule);
    for (;;) {
      const { pipeline } = inliner;
      const { regions, problems, accesses } = findRegions(pipeline);
      if (problems.length === 0) return { pipeline, regions };
      for (const problem of problems) inliner.resolve(problem);
      // A Param may also take an Input's index too far by way of a Func, whose own region is no problem.
      for (const suspects of [problems.flatMap((problem) => problem.accesses ?? []), accesses])
        if (inliner.pipeline === pipeline) inliner.pipeline = guardParamReads(pipeline, suspects);
      if (inliner.pipeline === pipeline) throw new PimcError(problems.map((problem) => inliner.explain(problem)));
    }
  });
}

class Inliner {
  private readonly exprs = new Simplifier();
  /** For each read in an inlined Func, the read that had no bound. */
  private readonly causes = new Map<Span | undefined, Note>();
  private serial = 0;

  constructor(
    public pipeline: Pipeline,
    private readonly schedule: Schedule,
  ) {}

  /** Inlines the Func that the problem is with, if that is possible. */
  resolve({ oversized, diagnostic: { span } }: BoundsProblem): void {
    const func = this.pipeline.funcs.find(({ name }) => name === oversized?.name);
    if (!func || func.updates.length > 0 || this.storingDirective(func)) return;
    const readers = this.pipeline.funcs.filter((reader) => calleesOf(reader).has(func.name));
    if (readers.length === 0 || depthInside(func, readers) > MAX_CHOSEN_DEPTH) return;
    const fused = new Map(readers.map((reader) => [reader, this.inlineInto(reader, func)]));
    if ([...fused.values()].some((reader) => countNodes(funcExprs(reader)) > MAX_NODES)) return;

    const cause = this.causes.get(span) ?? { message: `its index follows from this read of \`${func.name}\``, span };
    for (const read of callsIn([func.value])) this.causes.set(read.span, cause);
    const funcs = this.pipeline.funcs.map((other) => fused.get(other) ?? other);
    this.pipeline = withoutUnusedFuncs({ ...this.pipeline, funcs });
  }

  explain({ oversized, diagnostic }: BoundsProblem): Diagnostic {
    const notes = [...(diagnostic.notes ?? [])];
    const cause = this.causes.get(diagnostic.span);
    if (cause) notes.push(cause);
    const directive = oversized?.updates.length === 0 && this.storingDirective(oversized);
    if (!directive) return notes.length > 0 ? { ...diagnostic, notes } : diagnostic;
    return {
      ...diagnostic,
      notes: [...notes, { message: `\`${oversized.name}\` needs a region because of this directive`, span: directive }],
      help: `${diagnostic.help}; or leave \`${oversized.name}\` out of the schedule, so that each read computes it`,
    };
  }

  /** A directive that asks for the Func's own loops. An Output keeps them, for its own extents. */
  private storingDirective({ name }: Func): Span | undefined {
    const nested = this.schedule.find(({ placement }) => placement?.kind === 'at' && placement.func === name);
    const entry = this.schedule.find(({ func }) => func === name);
    const placement = entry?.placement;
    if (nested || placement?.kind === 'host') return (nested?.placement ?? placement)?.span;
    if (!entry || resultsOf(this.pipeline).some((output) => output.name === name)) return undefined;
    return placement && placement.kind !== 'inline' ? placement.span : loopDirectiveOf(entry);
  }

  /** The rest of the reader stays as it was written. */
  private inlineInto(reader: Func, { name, vars, value }: Func): Func {
    const { exprs } = this;
    workOn(INLINING, reader);
    const renamed = (expr: Expr): Expr =>
      expr.kind === 'reduce' ? withOwnNames(expr, `read${++this.serial}`, exprs) : expr;
    const expand = (expr: Expr): Expr =>
      expr.kind === 'call' && expr.name === name
        ? exprs.instantiate({ vars, value: exprs.rewriter(renamed)(value) }, expr.args)
        : expr;
    return mapFuncExprs(reader, rewriter(expand));
  }
}
