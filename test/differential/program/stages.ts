/** The kinds of Func that a pipeline is made of. */
import type { ScalarType } from '../../../src/index.js';
import { isFloat } from '../../../src/support/scalar-type.js';
import type { Choices } from '../choices.js';
import { MAX_TERMS } from './domains.js';
import type { Draft, Func, Source } from './draft.js';
import { applied, expression, isNumber, stencil } from './expressions.js';
import { FuncWriter } from './func-writer.js';
import { constant, type Index, plus, wrapped } from './indices.js';
import { type Scope, someSource } from './reads.js';
import { inlineReduction, madeWhole, type Reduction, summableRead } from './reductions.js';
import { MAX_POINTS, shapeOver, someExtent, volumeOf, withinVolume } from './shapes.js';
import { SparseMatrix } from './sparse.js';
import { accumulate, scatter, someUpdate } from './updates.js';

interface Stage {
  readonly choices: Choices;
  readonly draft: Draft;
  readonly primary: Source;
  readonly type: ScalarType;
}

const writerFor = ({ draft, choices, primary, type }: Stage, extents: readonly number[]): FuncWriter =>
  new FuncWriter(draft, choices, primary, type, extents);

function pointwise(stage: Stage, value: (choices: Choices, scope: Scope, type: ScalarType) => string): FuncWriter {
  const { extents, aligned } = shapeOver(stage.choices.part('shape'), stage.primary.extents);
  const writer = writerFor(stage, extents);
  const scope = writer.newScope(aligned);
  writer.define(scope, value(stage.choices, scope, stage.type));
  return writer;
}

const anyValue = (choices: Choices, scope: Scope, type: ScalarType): string =>
  expression(choices.part('value'), scope, type, choices.int('depth', 1, 3));

/** The value that a reduction or a scatter starts from. */
function initialise({ choices, type }: Stage, writer: FuncWriter): void {
  const scope = writer.scopeAt(writer.vars);
  const value = choices.chance('starts from data', 0.25) && expression(choices.part('start'), scope, type, 1);
  const start = value && isFloat(type) ? madeWhole(value, type) : value;
  writer.define(scope, start || `${type}(0)`);
  writer.isWhole = true;
}

function reduce(stage: Stage, writer: FuncWriter, reduction: Reduction): FuncWriter {
  const { choices, type } = stage;
  if (choices.chance('by update', 0.5)) {
    initialise(stage, writer);
    accumulate(choices.part('reduction'), writer, reduction);
    return writer;
  }
  const total = inlineReduction(choices.part('reduction'), reduction, type);
  const outside = { ...writer.newScope(stage.primary.extents.map(() => constant(0))), reads: reduction.scope.reads };
  const offset = choices.chance('offset', 0.3) && expression(choices.part('offset'), outside, type, 0);
  writer.define(reduction.scope, offset ? applied(isNumber(type) ? '-' : '^', total, offset) : total);
  return writer;
}

/** A reduction over each point's neighbourhood. */
function windowed(stage: Stage): FuncWriter {
  const { choices, primary } = stage;
  const { extents, aligned } = shapeOver(choices.part('shape'), primary.extents);
  const writer = writerFor(stage, extents);
  const dims = choices.shuffled('dims', [...aligned.keys()]).slice(0, choices.int('rank', 1, 2));
  const sides = dims.map((dim) => choices.pick(`side ${dim}`, [1, 2, 3, 3, 3, 4, 5, 7, 12, 25, 40]));
  const domain = writer.domain(
    choices,
    withinVolume(sides, MAX_TERMS / volumeOf(extents)).map((side) => [
      choices.chance('centred', 0.6) ? 0 - (side >> 1) : 0,
      side,
    ]),
  );
  const taps = aligned.map((index, dim) => (dims.includes(dim) ? plus(index, domain.vars[dims.indexOf(dim)]) : index));
  const coordinates = choices.chance('kernel', 0.5)
    ? [...domain.vars, ...writer.vars]
    : [...writer.vars, ...domain.vars];
  return reduce(stage, writer, { domain, scope: writer.newScope(taps, coordinates) });
}

/** A reduction of whole dimensions: to rows, columns or a scalar. */
function fold(stage: Stage): FuncWriter {
  const { choices } = stage;
  const { extents } = stage.primary;
  const dims = choices.shuffled('dims', [...extents.keys()]);
  const folded = dims.slice(0, choices.int('rank', 1, extents.length));
  const kept = [...extents.keys()].filter((dim) => !folded.includes(dim));
  const writer = writerFor(
    stage,
    kept.map((dim) => extents[dim]),
  );
  const domain = writer.domain(
    choices,
    folded.map((dim) => [0, extents[dim]]),
  );
  const aligned = extents.map((_, dim) => domain.vars[folded.indexOf(dim)] ?? writer.vars[kept.indexOf(dim)]);
  return reduce(stage, writer, { domain, scope: writer.newScope(aligned, aligned) });
}

/** The primary array times a matrix or a vector, along any of its dimensions. */
function matrixProduct(stage: Stage): FuncWriter {
  const { choices, draft, primary, type } = stage;
  const dim = choices.int('dim', 0, primary.extents.length - 1);
  const inner = primary.extents[dim];
  const most = Math.min(MAX_TERMS, MAX_POINTS * Math.min(inner, 8)) / volumeOf(primary.extents);
  const columns = choices.chance('matrix', 0.7) ? withinVolume([someExtent(choices)], most) : [];
  const writer = writerFor(stage, primary.extents.toSpliced(dim, 1, ...columns));
  const domain = writer.domain(choices, [[0, inner]]);
  const aligned = writer.vars.toSpliced(dim, columns.length, domain.vars[0]);
  const oriented = <T>(items: T[]): T[] => (choices.chance('transposed', 0.5) ? items.toReversed() : items);
  const extents = oriented([...columns, inner]);
  const known = someSource(choices, draft);
  const isReused = known.extents.length === extents.length && choices.chance('reused', 0.4);
  const weights = isReused ? known : draft.newInput(choices.part('weights'), extents, type);
  const indices = oriented([...columns.map(() => writer.vars[dim]), domain.vars[0]]);
  const summand = (scope: Scope): string =>
    `${summableRead(choices.part('a'), scope, primary, aligned, type)} * ${summableRead(choices.part('b'), scope, weights, indices, type)}`;
  return reduce(stage, writer, { domain, scope: writer.newScope(aligned, [...writer.vars, ...domain.vars]), summand });
}

/** A sparse matrix, or its transpose, times the primary array; or a reduction of all its entries. */
function sparseProduct(stage: Stage): FuncWriter {
  const { choices, draft, primary, type } = stage;
  const matrix = new SparseMatrix(choices.part('matrix'), draft);
  const form = choices.weighted('form', { rows: 3, nested: 1.5, transposed: 4, total: 1 });
  const sides = { rows: [matrix.rows], nested: [matrix.rows], transposed: [matrix.columns], total: [] }[form];
  const width = choices.chance('several columns', 0.3) ? [choices.int('width', 1, 3)] : [];
  const at = choices.int('sparse dimension', 0, width.length);
  const extents = width.toSpliced(at, 0, ...sides);
  const writer = new FuncWriter(draft, choices, primary, type, extents, { totalShare: 0 });
  const pure = writer.vars.toSpliced(at, sides.length);
  // A Func that is read at several long indices would have a box too large to store.
  const scopeAt = (long: Index, others: readonly Index[]): Scope =>
    writer.scopeAt([long, ...pure, ...others.map((index) => wrapped(index, 5))]);
  if (form === 'rows') {
    const { domain, column } = matrix.row(writer.vars[at]);
    return reduce(stage, writer, { domain, scope: scopeAt(column, [...domain.vars, writer.vars[at]]) });
  }
  const { domain, row, column } = matrix.entries((own) => scopeAt(own, []));
  const [to, from] = form === 'transposed' ? [column, row] : [row, column];
  const reduction = { domain, scope: scopeAt(from, domain.vars) };
  if (form === 'total') return reduce(stage, writer, reduction);
  initialise(stage, writer);
  accumulate(choices.part('reduction'), writer, reduction, writer.vars.with(at, to));
  return writer;
}

function histogram(stage: Stage): FuncWriter {
  const { choices } = stage;
  const bins = Array.from({ length: choices.pick('rank', [1, 1, 1, 2, 2, 3]) }, (_, dim) =>
    dim === 0 && choices.chance('bytes', 0.2) ? 256 : someExtent(choices.part(`bins ${dim}`)),
  );
  const writer = writerFor(stage, withinVolume(bins, MAX_POINTS / 4));
  initialise(stage, writer);
  scatter(choices.part('scatter'), writer);
  return writer;
}

function someStage(choices: Choices, draft: Draft, isSuitable: (type: ScalarType) => boolean = () => true): Stage {
  const primary = choices.chance('branches', 0.2) ? someSource(choices.part('primary'), draft) : draft.sources.at(-1);
  if (!primary) throw new Error('a stage needs an array to read');
  const keepsType = isSuitable(primary.type) && !choices.chance('retyped', 0.3);
  return { choices, draft, primary, type: keepsType ? primary.type : draft.pickType(choices, isSuitable) };
}

export function writeStage(choices: Choices, draft: Draft): Func {
  const stage = someStage(choices, draft);
  const reduces = draft.has('reductions') && stage.primary.extents.length > 0;
  const kind = choices.weighted('stage', {
    map: 8,
    stencil: 5,
    edited: 3,
    window: reduces && 2 + draft.dynamic(0.5),
    fold: reduces && 2 + draft.dynamic(0.7),
    product: reduces && isNumber(stage.type) && 1,
    sparse: reduces && draft.dynamic(1.2),
    histogram: draft.has('scatters') && 1.5 + draft.dynamic(0.3),
  });
  const writer = {
    map: () => pointwise(stage, anyValue),
    stencil: () => pointwise(stage, stencil),
    edited: () => pointwise(stage, anyValue),
    window: () => windowed(stage),
    fold: () => fold(stage),
    product: () => matrixProduct(stage),
    sparse: () => sparseProduct(stage),
    histogram: () => histogram(stage),
  }[kind]();
  if (kind === 'edited' || (writer.func.definitions.length > 1 && choices.chance('updated again', 0.25))) {
    for (const update of choices.list('updates', 1, 2)) someUpdate(update, writer);
  }
  return writer.func;
}

/** Its values may differ from the reference's, so nothing may read it. */
export function writeTranscendentalStage(choices: Choices, draft: Draft): Func {
  return pointwise(someStage(choices, draft, isFloat), (_, scope, type) => {
    const name = choices.pick('function', ['exp', 'log', 'sin', 'cos', 'tanh', 'pow', 'erf', 'sigmoid', 'atan2']);
    const operands = (name === 'pow' || name === 'atan2' ? ['a', 'b'] : ['a']).map((part) =>
      expression(choices.part(part), scope, type, 1),
    );
    return `${name}(${operands.join(', ')})`;
  }).func;
}
