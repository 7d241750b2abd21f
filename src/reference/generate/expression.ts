/** Generates the code of expressions, visiting each node of their graph once. */
import { levelsOf } from '../../ir/domain.js';
import type { Call, Expr, RDom, Reduce, RVar } from '../../ir/expr.js';
import { isInlineFloatSum } from '../../ir/float-sums.js';
import { guardOrder } from '../../ir/guard-order.js';
import { identityOf } from '../../ir/reduce-identity.js';
import { sumKey } from '../../ir/rounding-choices.js';
import { callsIn, freeVariables } from '../../ir/traverse.js';
import { present } from '../../support/invariant.js';
import { limitsOf, type ScalarType } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import { isTranscendental } from '../error-bounds/freedom.js';
import { IntervalArithmetic } from '../error-bounds/intervals.js';
import { SumBounds } from '../error-bounds/sum-bounds.js';
import { pointsIn } from '../plan.js';
import { GridAccess } from './access.js';
import { Code, deepest, endsOf, isPoint, point, type Scope, type Term, type Value } from './code.js';
import type { Bindings, Context, Site, Writer } from './writer.js';
import { forEachNonzeroTerm, maySkipZeros } from './zero-terms.js';

export class ExpressionWriter implements Writer {
  readonly code = new Code();
  readonly access = new GridAccess(this.code);
  readonly arithmetic = new IntervalArithmetic(this.code);
  readonly top: Site = { bindings: bind(new Map()), scope: this.code.root, guard: this.code.root };
  /** The Func being updated, whose reads cannot leave the scope that writes it. */
  updating?: { readonly name: string; readonly scope: Scope };
  private readonly inlinedCalls = new Map<string, Value>();

  constructor(readonly context: Context) {}

  value(expr: Expr, site: Site): Value {
    const free = freeVariables(expr);
    let { bindings } = site;
    while (bindings.parent && ![...bindings.variables.keys()].some((name) => free.has(name)))
      bindings = bindings.parent;
    const value = inReach(bindings.values.get(expr)) ?? this.compute(expr, { ...site, bindings });
    bindings.values.set(expr, value);
    return value;
  }

  /** `vars` are innermost first. */
  inLoops(outer: Site, vars: readonly RVar[], fill: (site: Site) => void): void {
    if (pointsIn(vars) === 0) return;
    const loop = vars.at(-1);
    if (!loop) {
      fill(outer);
      return;
    }
    const [first, last] = [this.code.literal(loop.min), this.code.literal(loop.min + loop.extent - 1)];
    this.code.loop(outer.scope, first, last, (counter) =>
      this.inLoops(this.withVariable(outer, loop.name, counter), vars.slice(0, -1), fill),
    );
  }

  /** `onLoops` is called inside the innermost loop, before the conditions that are tested there. */
  inDomain(outer: Site, domain: RDom, fill: (site: Site) => void, onLoops?: (site: Site) => void): void {
    const levels = levelsOf(domain);
    const depth = levels.findLastIndex(({ kind }) => kind === 'loop') + 1;
    const nest = (site: Site, at: number): void => {
      if (at === depth) onLoops?.(site);
      const level = levels[at];
      const next = (inner: Site): void => nest(inner, at + 1);
      if (!level) fill(site);
      else if (level.kind === 'guard') this.inGuards(site, [level.condition], next);
      else if (level.bound) this.inDynamicLoop(site, level.rvar, level.bound, next);
      else this.inLoops(site, [level.rvar], next);
    };
    if (pointsIn(domain.vars) > 0) nest(outer, 0);
  }

  private inDynamicLoop(outer: Site, { name, extent }: RVar, bound: Expr, fill: (site: Site) => void): void {
    const { code } = this;
    const count = this.value(bound.args[1], outer);
    const last = code.define(`${count.hi.text} - 1`, [count.hi], {
      min: -Infinity,
      max: Math.min(count.hi.max, extent) - 1,
    });
    const enter = (counter: Term): void => {
      // A read that only an empty loop would take out of range must stay inside it.
      const site = { ...this.withVariable(outer, name, counter), guard: counter.scope };
      this.inGuards(site, isPoint(count) ? [] : [bound], fill);
    };
    code.loop(outer.scope, code.literal(0), last, enter, 1);
  }

  /** The inside of the loop that gives a variable this value. */
  withVariable(outer: Site, name: string, value: Term): Site {
    return { ...outer, bindings: bind(new Map([[name, point(value)]]), outer.bindings), scope: value.scope };
  }

  variable(name: string, site: Site): Value {
    return lookUp(name, site.bindings);
  }

  inGuards(outer: Site, conditions: readonly Expr[], fill: (site: Site) => void): void {
    const nest = (site: Site, [first, ...rest]: readonly Expr[]): void => {
      if (!first) {
        fill(site);
        return;
      }
      const holds = this.value(first, site);
      const reached = isPoint(holds) ? site.reached : this.both(site.reached, holds);
      site.scope.nest(`if (${holds.hi.text})`, (scope) => nest({ ...site, scope, guard: scope, reached }, rest));
    };
    nest(outer, guardOrder(conditions));
  }

  both(a: Value | undefined, b: Value): Value {
    return a ? this.arithmetic.apply({ op: 'and', type: 'bool', operandType: 'bool' }, [a, b]) : b;
  }

  coordinates(name: string, args: readonly Expr[], site: Site): Value[] {
    const box = present(this.context.regions.get(name), `the region of ${name}`);
    const at = args.map((arg) => this.value(arg, site));
    const { bounding, isLowered } = this.context;
    return bounding || isLowered ? this.access.clamped(box, at) : this.access.checked(name, box, at, site.guard);
  }

  /** Starts bounds on `keys` sums, and gives the name by which the code knows them. */
  newSums(type: ScalarType, keys: number, span: Span): string {
    const bounding = present(this.context.bounding, 'bounds');
    const sums = new SumBounds(type, keys, bounding.method, bounding.depths?.get(sumKey(span)));
    bounding.sums.push(sums);
    return this.code.capture(sums);
  }

  /** A term of a sum, which is 0 if a condition fails. */
  term(expr: Expr, site: Site, reached = site.reached): Value {
    return this.arithmetic.perhaps(expr.type, reached, this.value(expr, site), () => point(this.code.literal(0)));
  }

  private compute(expr: Expr, site: Site): Value {
    switch (expr.kind) {
      case 'const':
        return point(this.code.literal(expr.value));
      case 'param': {
        const counter = this.context.counters.get(expr.name);
        if (counter) return point(this.code.define(`${this.code.capture(counter)}[0]`, [], expr.range));
        return point(this.code.literal(present(this.context.params.get(expr.name), `the Param ${expr.name}`)));
      }
      case 'var':
        return lookUp(expr.name, site.bindings);
      case 'boundary':
        return this.arithmetic.boundary(expr.mode, expr.extent, this.value(expr.args[0], site));
      case 'call':
        return this.call(expr, site);
      case 'reduce':
        return this.reduce(expr, site);
      case 'op': {
        const signature = { op: expr.op, type: expr.type, operandType: expr.args[0].type };
        // `map` would double the stack that a deep expression takes.
        const args: Value[] = [];
        for (const arg of expr.args) args.push(this.value(arg, site));
        const { bounding } = this.context;
        if (bounding && isTranscendental(expr)) return this.arithmetic.transcendental(signature, args, bounding.method);
        return this.arithmetic.apply(signature, args);
      }
    }
  }

  private call({ name, args }: Call, site: Site): Value {
    const at = this.coordinates(name, args, site);
    const func = this.context.inlined.get(name);
    if (!func) {
      const grid = present(this.context.grids.get(name), `the array of ${name}`);
      return this.access.read(grid, at, name === this.updating?.name ? this.updating.scope : undefined);
    }
    const key = `${name}(${endsOf(at).map(({ text }) => text)})`;
    const bindings = bind(new Map(func.vars.map((variable, dim) => [variable, at[dim]])));
    const value = inReach(this.inlinedCalls.get(key)) ?? this.value(func.value, { ...site, bindings });
    this.inlinedCalls.set(key, value);
    return value;
  }

  private reduce(expr: Reduce, site: Site): Value {
    const {
      op,
      type,
      vars,
      args: [term, ...where],
    } = expr;
    const scope = this.outermostScope(expr, site);
    const outer = { ...site, scope, reached: undefined };
    const forEachTerm = (fill: (site: Site) => void): void => {
      if (op === 'add' && maySkipZeros(type, expr, this.context))
        forEachNonzeroTerm(this, outer, { vars, where, term }, fill);
      else this.inDomain(outer, { vars, where }, fill);
    };

    const isInexact = this.context.bounding?.freedom.isInexact(expr) || !operandsOf(expr, site).every(isPoint);
    if (isInexact && isInlineFloatSum(expr)) {
      const sums = this.newSums(type, 1, expr.span);
      forEachTerm((inner) => {
        const { lo, hi } = this.term(term, inner);
        inner.scope.lines.push(`${sums}.add(0, ${lo.text}, ${hi.text});`);
      });
      scope.lines.push(`${sums}.settle(0);`);
      return {
        lo: this.code.declare('const', `${sums}.lo`, scope),
        hi: this.code.declare('const', `${sums}.hi`, scope),
      };
    }

    const start = () => this.code.declare('let', this.code.literal(identityOf(op, type)).text, scope, limitsOf(type));
    const total = isInexact ? { lo: start(), hi: start() } : point(start());
    // One of the points that may meet a search's conditions does, so the result is at most the last of them.
    const latest = isInexact && expr.isSearch ? start() : undefined;
    forEachTerm((inner) => {
      if (latest) {
        const { text } = this.value(term, inner).hi;
        inner.scope.lines.push(
          `if (${latest.text} === ${latest.max} || ${text} > ${latest.text}) ${latest.text} = ${text};`,
        );
      }
      // Copies made here, so that nothing which reads the running total is hoisted.
      const copy = (end: 'lo' | 'hi') => this.code.declare('const', total[end].text, inner.scope, limitsOf(type));
      const before = isPoint(total) ? point(copy('lo')) : { lo: copy('lo'), hi: copy('hi') };
      const combined = this.arithmetic.apply({ op, type, operandType: type }, [before, this.value(term, inner)]);
      const after = this.arithmetic.perhaps(type, inner.reached, combined, () => before);
      inner.scope.lines.push(`${total.lo.text} = ${after.lo.text};`);
      if (!isPoint(total)) inner.scope.lines.push(`${total.hi.text} = ${after.hi.text};`);
    });
    if (latest) scope.lines.push(`${total.hi.text} = Math.min(${total.hi.text}, ${latest.text});`);
    return total;
  }

  private outermostScope(expr: Reduce, site: Site): Scope {
    const { updating } = this;
    const written = updating && callsIn([expr]).some(({ name }) => name === updating.name) ? [updating.scope] : [];
    return deepest([site.guard, ...written, ...endsOf(operandsOf(expr, site)).map(({ scope }) => scope)]);
  }
}

const bind = (variables: ReadonlyMap<string, Value>, parent?: Bindings): Bindings => ({
  parent,
  variables,
  values: new Map(),
});

const operandsOf = (expr: Expr, site: Site): Value[] =>
  [...freeVariables(expr)].map((name) => lookUp(name, site.bindings));

const inReach = (value: Value | undefined): Value | undefined =>
  value?.lo.scope.isOpen && value.hi.scope.isOpen ? value : undefined;

function lookUp(name: string, bindings: Bindings): Value {
  return bindings.variables.get(name) ?? lookUp(name, present(bindings.parent, `the variable ${name}`));
}
