/**
 * Rounding errors would grow from trip to trip, so a loop is checked one trip at a time: the reference starts each from
 * the States that the machine had. A _trace_ holds what a State or an `until` was in every trip, and is judged as an
 * Output is.
 */
import { iterationsOf } from '../ir/iterations.js';
import type { ArrayDeclaration, Pipeline } from '../ir/pipeline.js';
import type { LoopRecords } from '../support/loop-record.js';
import { allocateArray, type NdArray } from '../support/nd-array.js';

/** Its last dimension counts the values. */
export interface Trace extends ArrayDeclaration {
  /** A State's `current` name, or the Func of an `until`. */
  readonly of: string;
  /** The Funcs that give its values. */
  readonly sources: readonly string[];
  recorded(): NdArray;
}

export function tracesOf(pipeline: Pipeline, records: LoopRecords | undefined): Trace[] {
  return iterationsOf(pipeline).flatMap(({ counter, states, until, span }, position) => {
    const record = records?.get(counter);
    if (!record) return [];
    const nameOf = (written: string): string => `${written}, by trip${position > 0 ? ` of loop ${position + 1}` : ''}`;
    const traces = states.flatMap(({ name, type, extents, current, initial, next }): Trace[] => {
      const values = record.states.get(current) ?? [];
      const traced = [...extents, values.length];
      const recorded = (): NdArray => {
        const all = allocateArray(type, traced.toReversed());
        for (const [at, { data }] of values.entries()) all.data.set(data, at * data.length);
        return all;
      };
      const trace = {
        name: nameOf(name),
        type,
        extents: traced,
        span,
        of: current,
        sources: [initial, next],
        recorded,
      };
      return values.length > 0 ? [trace] : [];
    });
    const { conditions } = record;
    if (!until || conditions.length === 0) return traces;
    const extents = [conditions.length];
    const recorded = (): NdArray => ({ dtype: 'bool', shape: extents, data: Uint8Array.from(conditions) });
    return [...traces, { name: nameOf('until'), type: 'bool', extents, span, of: until, sources: [until], recorded }];
  });
}
