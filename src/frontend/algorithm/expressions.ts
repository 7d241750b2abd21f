/** Turns the expressions of one statement into IR: resolves names, and expands macros. */

import { type Expr, variable } from '../../ir/expr.js';
import { PimcError, refuse } from '../../support/diagnostic.js';
import { isFloat } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import { PYTHON_BRACKETS } from '../foreign.js';
import { exceeded, LIMITS } from '../limits.js';
import { giveUp, isMistake, plural } from '../problems.js';
import type { Expression, ExpressionOf, Name } from '../syntax/tree.js';
import { isLiteral, type Value } from '../values/arithmetic.js';
import { LATER_WORDS } from '../values/builtins.js';
import { CONVERSIONS } from '../values/conversions.js';
import { readNumber } from '../values/literal.js';
import { builtinNames, callBuiltin } from './builtin-calls.js';
import { visibleBinding } from './local-names.js';
import { Expansions } from './macros.js';
import { asValue } from './meanings.js';
import { dimensionAskedBy, extentOf, fieldOf, rvarAt } from './members.js';
import { checkRank, type Program, stemOf } from './program.js';
import { AXES, type Binding, BOUNDARIES, type Macro, type Meaning, type Scope } from './scope.js';

/** Expanding a macro takes as much stack as this many operations. */
const MACRO_DEPTH = 2;
const BOOLS = ['true', 'false'];

export class Evaluator {
  private scope: Scope;
  private depth = 0;
  private readonly macros: Expansions;
  private readonly mistakes = new Set<PimcError>();

  /**
   * `defined` is the Func that the statement defines or updates. Its Vars hide Funcs and Inputs of their names. With
   * `isClosed` no RVar may stay free, so an outermost reduction also runs over the RDoms that its own is nested in.
   */
  constructor(
    readonly program: Program,
    private readonly site: Scope,
    private readonly defined?: { readonly name: string; readonly vars: readonly string[] },
    public isClosed = false,
  ) {
    this.scope = site;
    this.macros = new Expansions(program.nodes);
    program.nodes.beginStatement();
  }

  value(node: Expression): Value {
    return asValue(this.program, this.meaning(node), node.span);
  }

  /** A value, or those of a tuple. */
  valueOrParts(node: Expression): Value | Value[] {
    const meaning = this.meaning(node);
    return meaning.kind === 'tuple' ? meaning.parts : asValue(this.program, meaning, node.span);
  }

  /** The values of a tuple of `count` parts; with no count, the one value. */
  parts(node: Expression, count: number | undefined): Value[] {
    if (count === undefined) return [this.value(node)];
    const written = this.valueOrParts(node);
    if (Array.isArray(written) && written.length === count) return written;
    const found = Array.isArray(written) ? `has ${written.length}` : 'is a single value';
    return refuse(`expected a tuple of ${plural(count, 'part')}, but this ${found}`, {
      span: node.span,
      help: 'write every part, as in `{a, b}`',
    });
  }

  /** Whether it names a Func, an Input or a State, and calls none. */
  namesArray(node: Expression): boolean {
    if (node.kind === 'index') return this.namesArray(node.object);
    return (
      node.kind === 'name' &&
      (!this.lookUp(node.name) || this.lookUp(node.name)?.meaning?.kind === 'array') &&
      !BOOLS.includes(node.name)
    );
  }

  indices(nodes: readonly Expression[]): Expr[] {
    return this.each(nodes, (node) => this.program.math.index(this.value(node), node.span));
  }

  /** An integer that is known at compile time. `role` begins a message: "an extent". */
  integer(node: Expression, role: string): number {
    const value = this.constant(node, role);
    if (value.kind === 'real' || (value.kind === 'const' && isFloat(value.type))) {
      refuse(`${role} must be an integer`, {
        span: node.span,
        help: 'cast it with `i32(…)`; an `Expr` or a `Param` can hold a float',
      });
    }
    return value.value;
  }

  constant(node: Expression, role: string): Extract<Value, { value: number }> {
    const value = this.value(node);
    if (isLiteral(value) || value.kind === 'const') return value;
    let culprit: Expr = value;
    while (culprit.kind !== 'call' && culprit.args.length > 0) {
      culprit = culprit.args.find((arg) => arg.kind !== 'const') ?? culprit.args[0];
    }
    if (culprit.kind === 'var' && !culprit.name.includes('.')) {
      const help = this.program.explainUnknown(culprit, this.site.names());
      refuse(`${role} must be a constant, but \`${culprit.name}\` is not a const`, {
        span: culprit.span,
        help: help ?? `declare it, as in \`const ${culprit.name} = 4;\`; to choose by a Var, use \`select\``,
      });
    }
    return refuse(`${role} must be a constant, but this is known only at run time`, {
      span: node.span,
      help: 'use literals, consts and loop counters; `select` and `where` can depend on Params and data',
    });
  }

  /** `g[2]`, from `g` and an expression for 2. */
  indexedName(stem: string, index: Expression): string {
    const { span } = index;
    if (index.kind === 'name' && AXES.includes(index.name) && !this.lookUp(index.name)) {
      refuse(`the index of a Func must be a constant, but \`${index.name}\` is a Var`, { span, help: PYTHON_BRACKETS });
    }
    const name = `${stem}[${this.integer(index, 'the index of a Func')}]`;
    if (name.length > LIMITS.nameCharacters) throw exceeded('nameCharacters', span);
    return name;
  }

  /** The name of the Func or Input that an expression stands for. */
  arrayName(node: Expression): Name {
    const meaning = this.callee(node);
    if (meaning.kind === 'array') return { name: meaning.name, span: node.span };
    const what = (node.kind === 'name' && this.lookUp(node.name)?.what) || 'an expression';
    const help =
      meaning.kind === 'domain'
        ? 'an RDom has the fields `x`, `y`, `z` and `w`'
        : 'if this is a product, write the `*`';
    return refuse(`expected a Func or an Input, found ${what}`, { span: node.span, help });
  }

  tuple(nodes: readonly Expression[], span: Span): Meaning {
    if (nodes.length === 0) refuse('a tuple needs a part', { span, help: 'write `{a, b}`' });
    if (nodes.length > LIMITS.tupleParts) throw exceeded('tupleParts', span);
    return { kind: 'tuple', parts: this.each(nodes, (node) => this.value(node)), span };
  }

  meaning(node: Expression): Meaning {
    const { math, nodes } = this.program;
    const { span } = node;
    nodes.spend(span);
    if (this.depth > LIMITS.expressionDepth) throw exceeded('expressionDepth', span);
    this.depth++;
    try {
      switch (node.kind) {
        case 'number': {
          const { literal, isSingle } = readNumber(node.text, span);
          return isSingle ? math.coerce(literal, 'f32') : literal;
        }
        case 'name':
          return this.named(node);
        case 'unary':
          return math.prefix(node.operator, this.value(node.operand), span);
        case 'binary': {
          const [left, right] = this.each([node.left, node.right], (operand) => this.value(operand));
          return math.infix(node.operator, left, right, span);
        }
        case 'cast':
          return CONVERSIONS[node.conversion](
            math,
            this.value(node.operand),
            this.program.types.resolve(node.type, this.scope),
            span,
          );
        case 'braces':
          return this.tuple(node.parts, span);
        case 'index':
          return this.indexed(node);
        case 'member':
          return fieldOf(nodes, this.callee(node.object), node);
        case 'call':
          return this.call(node);
      }
    } finally {
      this.depth--;
    }
  }

  /** Evaluates all of them, so that each reports its own mistake. */
  each<Result>(nodes: readonly Expression[], evaluate: (node: Expression) => Result): Result[] {
    const results: Result[] = [];
    const errors: PimcError[] = [];
    for (const node of nodes) {
      try {
        results.push(evaluate(node));
      } catch (error) {
        if (!isMistake(error)) throw error;
        errors.push(error);
        // A macro could repeat one mistake exponentially often.
        if (this.macros.isExpanding || this.mistakes.add(error).size > LIMITS.errors) break;
      }
    }
    if (errors.length === 0) return results;
    throw errors.length === 1 ? errors[0] : new PimcError(errors.flatMap(({ diagnostics }) => diagnostics));
  }

  /** A name that is free in a macro means what it does in the statement. */
  private lookUp(name: string): Binding | undefined {
    return this.scopeOf(name).find(name);
  }

  private scopeOf(name: string): Scope {
    return this.scope.find(name) ? this.scope : this.site;
  }

  /** A Func of a block that has ended hides no Var and no built-in function. */
  private visible(name: string): Binding | undefined {
    return visibleBinding(this.program, this.scopeOf(name), name);
  }

  private named({ name, span }: Name): Meaning {
    const binding = this.visible(name);
    const isOwnVar = this.defined?.vars.includes(name) && binding === this.program.globals.find(name);
    if (binding && !(isOwnVar && (binding.meaning?.kind ?? 'array') === 'array')) {
      const meaning = binding.meaning ?? giveUp();
      return meaning.kind === 'integer' || meaning.kind === 'real' ? { ...meaning, span } : meaning;
    }
    if (BOOLS.includes(name)) return this.program.nodes.constant('bool', Number(name === 'true'), span);
    if (!isOwnVar && this.program.isImplicitInput(name)) return { kind: 'array', name };
    return this.program.nodes.intern(variable(name, span));
  }

  /** As `meaning`, where a name cannot be a Var. */
  private callee(node: Expression): Meaning {
    if (node.kind !== 'name') return this.meaning(node);
    const binding = this.lookUp(node.name);
    const meaning = binding ? (binding.meaning ?? giveUp()) : undefined;
    if (meaning && meaning.kind !== 'var') return meaning;
    // A macro's argument that names nothing was taken for a Var; one that names a Func may have been hidden by one.
    const { name, span } = meaning ?? node;
    const hidden = this.program.globals.find(name)?.meaning;
    if (hidden?.kind === 'array') return hidden;
    if (this.program.isImplicitInput(name)) return { kind: 'array', name };
    if (this.defined && stemOf(this.defined.name) === name) {
      refuse(`\`${this.defined.name}\` reads \`${name}\` before it is defined`, {
        span,
        help: `a pure definition cannot be recursive: define the Func, then update it, as in \`${name}(r) = ${name}(r - 1) + …;\``,
      });
    }
    if (BOUNDARIES.some((boundary) => boundary === name)) {
      refuse(`\`${name}\` makes a Func, not a value`, {
        span,
        help: `write \`Func edge = ${name}(…);\` and call \`edge\``,
      });
    }
    const candidates = [...this.scope.names(), ...builtinNames()];
    const help = this.program.explainUnknown({ name, span }, candidates);
    return refuse(`\`${name}\` is not defined`, {
      span,
      help: help ?? 'declare it with `Input`, `Func` or `def` before this',
    });
  }

  private indexed({ object, index, span }: ExpressionOf<'index'>): Meaning {
    const owner = this.callee(object);
    if (owner.kind === 'domain') {
      const dim = this.integer(index, 'the number of an RVar');
      return rvarAt(this.program.nodes, owner.domain, dim, `[${dim}]`, span);
    }
    if (owner.kind === 'tuple') {
      const at = this.integer(index, 'the number of a part');
      const help = `its parts are 0 to ${owner.parts.length - 1}`;
      return owner.parts[at] ?? refuse(`this tuple has no part ${at}`, { span: index.span, help });
    }
    if (owner.kind !== 'array')
      refuse('a single value cannot be indexed', {
        span: index.span,
        help: 'only a tuple, such as `{a, b}`, has parts',
      });
    const { name } = owner;
    if (this.program.isInput(name) || this.program.states.has(name)) {
      const what = this.program.isInput(name) ? 'an Input' : 'a State';
      refuse(`${what} is read with round brackets`, { span: object.span, help: `write \`${name}(x, y)\`` });
    }
    return { kind: 'array', name: this.indexedName(name, index) };
  }

  private call(node: ExpressionOf<'call'>): Meaning {
    const { callee, args, span } = node;
    if (callee.kind === 'member') {
      const dim = dimensionAskedBy(callee.member, args);
      return extentOf(this.program.array(this.arrayName(callee.object)), dim, span);
    }
    if (callee.kind === 'name') {
      // A Func or a macro hides a built-in function; a const, an Expr or a Param does not.
      const binding = this.visible(callee.name);
      const isHidden = binding && ['array', 'macro'].includes(binding.meaning?.kind ?? 'array');
      const isBuiltin = !isHidden && !this.isPassedArray(callee.name, binding);
      const result = isBuiltin && callBuiltin(this, this.scopeOf(callee.name), callee.name, node);
      if (result) return result;
    }
    const target = this.callee(callee);
    if (target.kind === 'macro') return this.leavingRVarsFree(() => this.expand(target.name, target.macro, node));
    const name = target.kind === 'array' ? { name: target.name, span: callee.span } : this.arrayName(callee);
    const { program } = this;
    const parts = program.tuples.get(name.name)?.parts;
    if (!parts) return program.read(program.array(name, args.length), this.indices(args), span);
    const arrays = parts.map((part) => program.array({ ...name, name: part }));
    checkRank({ ...arrays[0], name: name.name }, args.length, span);
    const indices = this.indices(args);
    return { kind: 'tuple', parts: arrays.map((array) => program.read(array, indices, span)), span };
  }

  /** Whether a macro's parameter names an array that a Var hid where it was passed, and comes before a built-in. */
  private isPassedArray(name: string, binding: Binding | undefined): boolean {
    if (binding?.meaning?.kind !== 'var' || !LATER_WORDS.has(name)) return false;
    return this.program.globals.find(binding.meaning.name)?.meaning?.kind === 'array';
  }

  /** For the inside of a reduction, and for a macro, which may put its arguments inside one. */
  leavingRVarsFree<Result>(evaluate: () => Result): Result {
    const { isClosed } = this;
    this.isClosed = false;
    try {
      return evaluate();
    } finally {
      this.isClosed = isClosed;
    }
  }

  private expand(name: string, macro: Macro, call: ExpressionOf<'call'>): Meaning {
    this.macros.checkCall(name, macro, call);
    const args = this.each(call.args, (arg) => this.meaning(arg));
    return this.macros.expand({ name, span: call.span }, macro, args, (scope) => {
      const caller = this.scope;
      this.scope = scope;
      this.depth += MACRO_DEPTH;
      try {
        return this.meaning(macro.body);
      } finally {
        this.depth -= MACRO_DEPTH;
        this.scope = caller;
      }
    });
  }
}
