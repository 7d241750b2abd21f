/** Update definitions: reductions, scatters, scans and slices. */
import { isFloat } from '../../../src/support/scalar-type.js';
import type { Choices } from '../choices.js';
import { restrict } from './domains.js';
import { applied, converted, dataIndex, expression, isNumber } from './expressions.js';
import type { FuncWriter } from './func-writer.js';
import { constant, divided, flipped, guarded, type Index, shifted } from './indices.js';
import { type Reduction, termFor } from './reductions.js';
import { MAX_POINTS, volumeOf, withinVolume } from './shapes.js';

/** `f(indices) = f(indices) op term`, which a schedule may take in any order. */
export function accumulate(choices: Choices, writer: FuncWriter, reduction: Reduction, indices = writer.vars): void {
  const { type } = writer;
  const { scope, domain, summand } = reduction;
  restrict(choices.part('where'), scope, domain);
  const sums = !isFloat(type) || writer.isWhole ? ['+', '+', '+', '+', '-'] : [];
  const ops = isNumber(type)
    ? [...sums, 'max', 'min', ...(isFloat(type) ? [] : ['^', '*', '|', '&'])]
    : ['^', '||', '&&'];
  const op = summand ? '+' : choices.pick('op', ops);
  writer.draft.hasFloatSums ||= isFloat(type);
  const term = summand?.(scope) ?? termFor(choices, scope, type, op);
  writer.update(scope, domain, indices, applied(op, writer.at(indices), term), false);
  writer.isWhole &&= sums.includes(op);
}

/** Depends on both operands and on their order, and does not run away over a long scan. */
function blend(choices: Choices, { type }: FuncWriter, earlier: string, fresh: string): string {
  if (!isNumber(type)) return `${earlier} ^ ${fresh}`;
  return isFloat(type) ? `${earlier} * 0.5 + ${fresh}` : `${earlier} * ${choices.pick('factor', [3, 5])} + ${fresh}`;
}

/** Runs over the primary array, and writes where its values or coordinates say. */
export function scatter(choices: Choices, writer: FuncWriter): void {
  const { primary, extents, vars } = writer;
  const kept = vars.length > 1 && choices.chance('keeps a var', 0.4) ? choices.int('kept', 0, vars.length - 1) : -1;
  const swept = primary.extents.filter((_, dim) => dim !== kept);
  const domain = writer.domain(
    choices,
    withinVolume(swept.length > 0 ? swept : [7], MAX_POINTS / (extents[kept] ?? 1)).map((extent) => [0, extent]),
    vars.filter((_, dim) => dim === kept),
  );
  const coordinates = kept < 0 ? domain.vars : domain.vars.toSpliced(kept, 0, vars[kept]);
  const scope = writer.newScope(coordinates.slice(0, primary.extents.length), coordinates);
  const indices = extents.map((extent, dim) => {
    if (dim === kept) return vars[dim];
    const own = choices.part(`index ${dim}`);
    const index = own.chance('by position', 0.25)
      ? divided(own.pick('rvar', domain.vars), own.int('cell', 1, 8))
      : dataIndex(own, scope, extent, own.int('depth', 0, 1));
    return index.min >= 0 && index.max < extent ? index : guarded(own, index, extent, true);
  });
  const kind = choices.weighted('write', { count: isNumber(writer.type) && 3, reduce: 4, overwrite: 1, blend: 1 });
  if (kind === 'count' || kind === 'reduce') {
    const isCount = kind === 'count' && (writer.isWhole || !isFloat(writer.type));
    accumulate(choices, writer, { scope, domain, summand: isCount ? () => '1' : undefined }, indices);
    return;
  }
  restrict(choices.part('where'), { ...scope, own: writer.at(indices) }, domain);
  const fresh = expression(choices.part('value'), scope, writer.type, 1);
  writer.update(
    scope,
    domain,
    indices,
    kind === 'blend' ? blend(choices, writer, writer.at(indices), fresh) : fresh,
    true,
  );
  writer.isWhole = false;
}

/** A recurrence along one dimension, or a wavefront over two. */
function scan(choices: Choices, writer: FuncWriter, dims: readonly number[]): void {
  const { extents, vars, type } = writer;
  const lag = choices.chance('long lag', 0.2) ? choices.int('lag', 1, Math.min(5, extents[dims[0]] - 1)) : 1;
  const lags = dims.map((_, i) => (i === 0 ? lag : 1));
  const domain = writer.domain(
    choices,
    dims.map((dim, i) => [lags[i], extents[dim] - lags[i]]),
    vars.filter((_, dim) => !dims.includes(dim)),
  );
  const isBackward = choices.chance('backward', 0.3);
  const indices = vars.map((index, dim) => {
    const rvar = domain.vars[dims.indexOf(dim)];
    return rvar && isBackward ? flipped(rvar, extents[dim] - 1) : (rvar ?? index);
  });
  const scope = { ...writer.scopeAt(indices), own: writer.at(indices) };
  restrict(choices.part('where'), scope, domain);
  const earlier = dims
    .map((dim, i) => writer.at(indices.with(dim, shifted(indices[dim], isBackward ? lags[i] : -lags[i]))))
    .reduce((a, b) => applied(isFloat(type) ? 'min' : '^', a, b));
  const fresh = choices.chance('reads others', 0.4)
    ? expression(choices.part('value'), scope, type, 1)
    : writer.at(indices);
  const op = choices.pick('op', isNumber(type) ? ['+', '+', 'blend', 'max'] : ['blend']);
  writer.update(
    scope,
    domain,
    indices,
    op === 'blend' ? blend(choices, writer, earlier, fresh) : applied(op, earlier, fresh),
    true,
  );
  writer.isWhole = false;
}

/** Rewrites a row, a column, a box, one point or everything. */
export function slice(choices: Choices, writer: FuncWriter): void {
  const { extents, vars, type } = writer;
  const kinds = vars.map((_, dim) => choices.weighted(`along ${dim}`, { all: 3, one: 2, some: 1 }));
  const start = (dim: number): number => choices.int(`start ${dim}`, 0, extents[dim] - 1);
  const ranged = [...kinds.keys()].filter((dim) => kinds[dim] === 'some');
  const domain = writer.domain(
    choices,
    ranged.map((dim) => [start(dim), choices.int(`length ${dim}`, 1, extents[dim] - start(dim))]),
    vars.filter((_, dim) => kinds[dim] === 'all'),
  );
  const { draft } = writer;
  const one = (dim: number): Index => {
    const own = choices.part(`one ${dim}`);
    const kind = own.weighted('by', { constant: 1, param: draft.dynamic(0.1), counter: 2 * draft.counters.length });
    if (kind === 'constant') return constant(start(dim));
    const index = kind === 'param' ? draft.newIndexParam(own, start(dim)) : own.pick('counter', draft.counters);
    const fits = index.max < extents[dim] && (!index.hasParams || writer.copies !== undefined);
    return fits ? index : guarded(own, index, extents[dim], true);
  };
  const indices = vars.map((index, dim) =>
    kinds[dim] === 'one' ? one(dim) : (domain.vars[ranged.indexOf(dim)] ?? index),
  );
  const scope = { ...writer.scopeAt(indices), own: writer.at(indices) };
  restrict(choices.part('where'), scope, domain);
  const fresh = expression(choices.part('value'), scope, type, choices.int('depth', 0, 2));
  const mirrored = indices.map((index, dim) => (kinds[dim] === 'all' ? index : flipped(index, extents[dim] - 1)));
  const reads = choices.weighted('reads', { nothing: 2, itself: 3, mirrored: 2 });
  const value =
    reads === 'nothing' ? fresh : blend(choices, writer, writer.at(reads === 'itself' ? indices : mirrored), fresh);
  writer.update(scope, domain, indices, value, true);
  writer.isWhole = false;
}

/** Takes each point through several steps, whose conditions and indices may depend on its value so far. */
function repeat(choices: Choices, writer: FuncWriter): void {
  const { vars, type } = writer;
  const domain = writer.domain(choices, [[0, choices.int('steps', 1, 5)]]);
  const own = writer.at(vars);
  const scope = { ...writer.scopeAt(vars), coordinates: [...vars, ...domain.vars], own };
  restrict(choices.part('where'), scope, domain, 4);
  const fresh = expression(choices.part('value'), scope, type, choices.int('depth', 1, 2));
  const step = converted(`i32(${domain.vars[0].text})`, 'i32', type);
  writer.update(scope, domain, vars, blend(choices, writer, `(${blend(choices, writer, own, step)})`, fresh), true);
  writer.isWhole = false;
}

export function someUpdate(choices: Choices, writer: FuncWriter): void {
  const { draft, extents } = writer;
  const long = [...extents.keys()].filter((dim) => extents[dim] > 1);
  const kind = choices.weighted('update', {
    none: 0.01,
    slice: draft.has('slices') && 4,
    scan: draft.has('scans') && long.length > 0 && 5,
    both: draft.has('scans') && long.length > 1 && 1.5,
    wavefront: draft.has('scans') && long.length > 1 && volumeOf(extents) < MAX_POINTS / 2 && 0.7,
    scatter: draft.has('scatters') && 1,
    repeat: draft.has('scans') && 2.5,
  });
  const dims = choices.shuffled('dims', long).slice(0, 2);
  if (kind === 'slice') slice(choices, writer);
  if (kind === 'repeat') repeat(choices, writer);
  if (kind === 'scatter') scatter(choices, writer);
  if (kind === 'wavefront') scan(choices, writer, dims);
  if (kind === 'scan' || kind === 'both') scan(choices, writer, [dims[0]]);
  if (kind === 'both') scan(choices.part('second'), writer, [dims[1]]);
}
