/** Generates the loops of one definition of a stored Func: its pure one, or an update. */
import type { Expr } from '../../ir/expr.js';
import { floatSumTerm } from '../../ir/float-sums.js';
import { extentOf, type Func, isPureDimension, type Update, volumeOf } from '../../ir/pipeline.js';
import { reductionOf } from '../../ir/reduction.js';
import { present } from '../../support/invariant.js';
import { type Code, isPoint, point, type Scope, type Term, type Value } from './code.js';
import { ExpressionWriter } from './expression.js';
import type { Context, Site } from './writer.js';
import { forEachNonzeroTerm, holdsNegativeZero, maySkipZeros } from './zero-terms.js';

export function writePureDefinition(func: Func, context: Context): Code {
  const writer = new ExpressionWriter(context);
  const grid = gridOf(func, context);
  writer.inLoops(writer.top, pureLoops(func, context), (site) => {
    const at = func.vars.map((name) => writer.variable(name, site).lo);
    writer.access.write(grid, at, writer.value(func.value, site), site.scope);
  });
  return writer.code;
}

export function writeUpdate(func: Func, update: Update, context: Context): Code {
  const f16Term = maySkipZeros(func.type, update.domain, context) && floatSumTerm(func, update);
  if (f16Term && !holdsNegativeZero(gridOf(func, context))) return writeF16Sum(func, update, f16Term, context);
  const writer = new ExpressionWriter(context);
  const { access, arithmetic } = writer;
  const grid = gridOf(func, context);
  const isPure = (_: unknown, dim: number): boolean => isPureDimension(func, update, dim);
  const isScattered = (_: unknown, dim: number): boolean => !isPureDimension(func, update, dim);
  const sumTerm = context.bounding && floatSumTerm(func, update);
  const sums = sumTerm && writer.newSums(func.type, volumeOf(grid.box.filter(isScattered)), update.span);
  const reduction = context.bounding && reductionOf(func, update);

  const writeElement = (site: Site, at: readonly Term[], reached: Value | undefined): void => {
    if (sumTerm) {
      const key = access.index(grid.box.filter(isScattered), at.filter(isScattered));
      const { lo, hi } = writer.term(sumTerm, site, reached);
      site.scope.lines.push(`${sums}.addTo(${access.index(grid.box, at).text}, ${key.text}, ${lo.text}, ${hi.text});`);
      return;
    }
    const before = () => access.read(grid, at.map(point), site.scope);
    // A reduction changes the element that it reads, so that read need not span all the candidates.
    const after = reduction
      ? arithmetic.apply({ op: reduction.op, type: func.type, operandType: func.type }, [
          before(),
          writer.value(reduction.term, site),
        ])
      : writer.value(update.value, site);
    access.write(grid, at, arithmetic.perhaps(func.type, reached, after, before), site.scope);
  };

  writer.inLoops(writer.top, pureLoops(func, context).filter(isPure), (outer) => {
    const writePoint = (site: Site): void => {
      const target = writer.coordinates(func.name, update.args, site);
      const reached = target.every(isPoint)
        ? site.reached
        : writer.both(site.reached, arithmetic.whetherPoints(target));
      forEachCandidate(writer.code, site.scope, target, (scope, at) => writeElement({ ...site, scope }, at, reached));
    };
    writer.inDomain(outer, update.domain, writePoint, ({ scope }) => {
      writer.updating = { name: func.name, scope };
    });
    if (sums) outer.scope.lines.push(`${sums}.settleInto(${writer.code.capture(grid)});`);
  });
  return writer.code;
}

function writeF16Sum(func: Func, update: Update, term: Expr, context: Context): Code {
  const writer = new ExpressionWriter(context);
  const { access, arithmetic } = writer;
  const grid = gridOf(func, context);
  const loops = pureLoops(func, context).filter((_, dim) => isPureDimension(func, update, dim));
  writer.inLoops(writer.top, loops, (outer) =>
    forEachNonzeroTerm(writer, outer, { ...update.domain, term }, (site) => {
      const at = writer.coordinates(func.name, update.args, site);
      const operands = [access.read(grid, at, site.scope), writer.value(term, site)];
      const total = arithmetic.apply({ op: 'add', type: 'f16', operandType: 'f16' }, operands);
      access.write(
        grid,
        at.map(({ lo }) => lo),
        total,
        site.scope,
      );
    }),
  );
  return writer.code;
}

/** Loops over the elements that uncertain coordinates may name; certain ones need no loop. */
function forEachCandidate(
  code: Code,
  scope: Scope,
  target: readonly Value[],
  fill: (scope: Scope, at: Term[]) => void,
): void {
  const dim = target.findIndex((x) => !isPoint(x));
  const corner = target.map(({ lo }) => lo);
  if (dim < 0) fill(scope, corner);
  else
    code.loop(scope, target[dim].lo, target[dim].hi, (x) =>
      forEachCandidate(code, x.scope, target.with(dim, point(x)), fill),
    );
}

const gridOf = (func: Func, context: Context) => present(context.grids.get(func.name), `the array of ${func.name}`);

const pureLoops = (func: Func, context: Context) =>
  gridOf(func, context).box.map((side, dim) => ({ name: func.vars[dim], min: side.min, extent: extentOf(side) }));
