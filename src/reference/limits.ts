/** What the reference refuses, where it would otherwise run for days or be killed for its memory. */
import { funcsIn, statesOf } from '../ir/iterations.js';
import { type Box, extentOf, type Func, type Pipeline, type Regions, volumeOf } from '../ir/pipeline.js';
import { refuse } from '../support/diagnostic.js';
import { present } from '../support/invariant.js';
import { bytesOf, type ScalarType } from '../support/scalar-type.js';
import type { Span } from '../support/span.js';
import type { Code } from './generate/code.js';
import { planEvaluation } from './plan.js';

const GIB = 2 ** 30;

/** Of the Inputs and the stored Funcs that are held at once. */
export const MAX_BYTES = 8 * GIB;
/** In one definition: some hours' work. */
const MAX_OPERATIONS = 1e13;

export const printGiB = (bytes: number): string => `${Math.ceil((bytes / GIB) * 10) / 10} GiB`;

export const printExtents = (box: Box): string => box.map(extentOf).join(' × ');

/** Needs no data, so it can come before they are drawn. */
export function checkMemory({ pipeline, regions }: { pipeline: Pipeline; regions: Regions }): void {
  const held = new Map<string, number>();
  let total = 0;
  const hold = ({ name, type, span }: { name: string; type: ScalarType; span: Span }): void => {
    const box = present(regions.get(name), `the region of ${name}`);
    const bytes = volumeOf(box) * bytesOf(type);
    held.set(name, bytes);
    total += bytes;
    if (total <= MAX_BYTES) return;
    refuse(
      `with \`${name}\` over ${printExtents(box)} points, the reference evaluator would hold ${printGiB(total)}; the limit is ${printGiB(MAX_BYTES)}`,
      {
        span,
        help: 'use smaller extents, or clamp the coordinates at which it is read; on a machine, `--no-check` skips the reference',
      },
    );
  };
  pipeline.inputs.forEach(hold);
  for (const state of statesOf(pipeline)) hold({ ...state, name: state.current });
  for (const { item, lastReaderOf } of planEvaluation(pipeline, regions).stored) {
    funcsIn([item]).forEach(hold);
    for (const name of lastReaderOf) total -= held.get(name) ?? 0;
  }
}

export function checkWork({ name }: Func, span: Span, { root: { work } }: Code): void {
  if (work <= MAX_OPERATIONS) return;
  refuse(
    `this definition of \`${name}\` takes about ${work.toExponential(0)} operations; the reference evaluator's limit is ${MAX_OPERATIONS.toExponential(0)}`,
    { span, help: 'check the extents of its RDoms: each is a count, and the whole RDom runs for every point' },
  );
}
