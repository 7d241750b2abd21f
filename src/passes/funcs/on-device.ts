/** Makes passes on whole pipelines from changes to the Funcs that run on the device. */

import type { Expr } from '../../ir/expr.js';
import { funcExprs } from '../../ir/pipeline.js';
import { printPipeline } from '../../ir/print.js';
import {
  isOnHost,
  mapFuncExprs,
  type ScheduledFunc,
  type ScheduledPipeline,
  withoutUnusedFuncs,
} from '../../ir/scheduled.js';
import { visit } from '../../ir/traverse.js';
import { verifyPipeline } from '../../ir/verify.js';
import { type Task, workOn } from '../../ir/work-limit.js';
import type { ScalarType } from '../../support/scalar-type.js';
import { mapOrRefuseAll, refuseUnsupported } from '../../support/unsupported.js';
import type { Form } from '../pass-list.js';

type PipelinePass = (pipeline: ScheduledPipeline) => ScheduledPipeline;

export const FUNCS: Form<ScheduledPipeline> = {
  print: (pipeline) => printPipeline(pipeline, new Map(pipeline.funcs.map(({ name, region }) => [name, region]))),
  // Folding may have removed a Func's only reader.
  tidy: withoutUnusedFuncs,
  verify: verifyPipeline,
};

export const REWRITING: Task = {
  doing: 'rewriting the expressions of',
  help: 'move a part of them, such as an inner reduction, to a Func with `compute_root()`',
};

export const eachFunc =
  (change: (func: ScheduledFunc) => ScheduledFunc): PipelinePass =>
  (pipeline) => ({
    ...pipeline,
    funcs: pipeline.funcs.map((func) => {
      workOn(REWRITING, func);
      return isOnHost(func) ? func : change(func);
    }),
  });

export const eachExpr = (change: (expr: Expr) => Expr): PipelinePass => eachFunc((func) => mapFuncExprs(func, change));

export const refuseOtherTypes =
  (types: readonly ScalarType[], cause: (type: ScalarType) => string) =>
  (func: ScheduledFunc): void =>
    visit(funcExprs(func), ({ type, span }) => {
      if (!types.includes(type)) refuseUnsupported(cause(type), { span, fix: 'use f32' });
    });

/** Refuses any value on the device that has none of the machine's `types`. */
export const checkTypes =
  (types: readonly ScalarType[], cause: (type: ScalarType) => string): PipelinePass =>
  (pipeline) => {
    const onDevice = pipeline.funcs.filter((func) => !isOnHost(func));
    mapOrRefuseAll(onDevice, ({ origin }) => origin, refuseOtherTypes(types, cause));
    return pipeline;
  };
