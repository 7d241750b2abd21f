/** Checks what passes may assume of a pipeline. A failure is a bug of ours, never the user's. */

import { invariant } from '../support/invariant.js';
import { bitsOf, isFloat, isSigned, type ScalarType } from '../support/scalar-type.js';
import { domainOf, isDynamic, levelsOf } from './domain.js';
import type { Expr, Operation, RDom } from './expr.js';
import { fitTo } from './fold.js';
import { carriedArrays, iterationsOf, resultsOf } from './iterations.js';
import { type Func, funcExprs, isPureDimension, type Pipeline, type Update, updateExprs } from './pipeline.js';
import { printExpr } from './print.js';
import { callsIn, freeVariables, readsAnyOf, visit } from './traverse.js';

interface Declarations {
  readonly callable: Map<string, { readonly type: ScalarType; readonly rank: number }>;
  readonly params: ReadonlyMap<string, ScalarType>;
}

export function verifyPipeline(pipeline: Pipeline): void {
  const given = [...pipeline.inputs, ...carriedArrays(pipeline)];
  const counters = iterationsOf(pipeline).map(({ counter }) => ({ name: counter, type: 'i32' as const }));
  const params = [...pipeline.params, ...counters];
  const names = [...given, ...params, ...pipeline.funcs].map(({ name }) => name);
  invariant(allDiffer(names), 'two Inputs, Params or Funcs have one name');
  const declared: Declarations = {
    callable: new Map(given.map(({ name, type, extents }) => [name, { type, rank: extents.length }])),
    params: new Map(params.map(({ name, type }) => [name, type])),
  };
  for (const { name, extents } of [...pipeline.inputs, ...pipeline.outputs]) {
    const arePositive = extents.every((extent) => Number.isInteger(extent) && extent > 0);
    invariant(arePositive, `${name} has an extent that is not a positive integer`);
  }

  for (const func of pipeline.funcs) {
    invariant(allDiffer(func.vars), `${func.name} repeats a Var`);
    invariant(func.value.type === func.type, `${func.name} is ${func.type}, but its value is ${func.value.type}`);
    verifyDefinition(func, [func.value], func.vars, declared);
    declared.callable.set(func.name, { type: func.type, rank: func.vars.length });
    for (const update of func.updates) verifyUpdate(func, update, declared);
  }

  const outputs = pipeline.outputs.map(({ name }) => name);
  invariant(allDiffer(outputs) && outputs.length > 0, 'the Outputs are none, or repeat a Func');
  const needed = new Set(resultsOf(pipeline).map(({ name }) => name));
  for (const { name, type, extents } of resultsOf(pipeline)) {
    const func = pipeline.funcs.find((candidate) => candidate.name === name);
    invariant(func?.type === type && func.vars.length === extents.length, `Output ${name} matches no Func`);
  }
  for (const func of pipeline.funcs.toReversed()) {
    invariant(needed.has(func.name), `${func.name} feeds no Output`);
    for (const read of callsIn(funcExprs(func))) needed.add(read.name);
  }
}

const allDiffer = (names: readonly string[]): boolean => new Set(names).size === names.length;

function verifyUpdate(func: Func, update: Update, declared: Declarations): void {
  const hasRightTypes =
    update.args.length === func.vars.length &&
    update.args.every((arg) => arg.type === 'i32') &&
    update.value.type === func.type &&
    update.domain.where.every((condition) => condition.type === 'bool');
  invariant(hasRightTypes, `an update of ${func.name} has the wrong rank or types`);
  const pureVars = func.vars.filter((_, dim) => isPureDimension(func, update, dim));
  const rvars = update.domain.vars.map(({ name }) => name);
  invariant(allDiffer([...func.vars, ...rvars]), `an RVar of ${func.name} has the name of another variable`);
  verifyDefinition(func, updateExprs(update), [...pureVars, ...rvars], declared);
  verifyDomain(func, update.domain);
  for (const read of callsIn(updateExprs(update))) {
    if (read.name !== func.name) continue;
    const keepsPureVars = read.args.every(
      (arg, dim) => !isPureDimension(func, update, dim) || (arg.kind === 'var' && arg.name === func.vars[dim]),
    );
    invariant(keepsPureVars, `an update of ${func.name} moves a pure Var in ${printExpr(read)}`);
  }
}

/** What decides a loop's trips must be known before the loop. */
function verifyDomain(func: Func, domain: RDom): void {
  if (!isDynamic(domain)) return;
  const inner = new Set(domain.vars.map(({ name }) => name));
  for (const level of levelsOf(domain)) {
    const tested = level.kind === 'guard' ? level.condition : level.bound?.args[1];
    invariant(!tested || !readsAnyOf(tested, inner), `a bound or a condition in ${func.name} reads an inner RVar`);
    if (level.kind === 'loop') inner.delete(level.rvar.name);
  }
}

function verifyDefinition(func: Func, roots: readonly Expr[], scope: readonly string[], declared: Declarations): void {
  for (const name of roots.flatMap((root) => [...freeVariables(root)])) {
    invariant(scope.includes(name), `${func.name} uses the variable ${name} out of scope`);
  }
  visit(roots, (expr) => {
    if (!isWellFormed(expr, declared)) invariant(false, `${func.name} holds the ill-formed ${printExpr(expr)}`);
    if (expr.kind !== 'reduce') return;
    verifyDomain(func, domainOf(expr));
    for (const { name } of expr.vars) invariant(!scope.includes(name), `a reduction in ${func.name} captures ${name}`);
  });
}

function isWellFormed(expr: Expr, declared: Declarations): boolean {
  const { type, args } = expr;
  switch (expr.kind) {
    case 'const':
      return args.length === 0 && Object.is(fitTo(type, expr.value), expr.value);
    case 'var':
      return args.length === 0 && type === 'i32';
    case 'param':
      return args.length === 0 && declared.params.get(expr.name) === type;
    case 'call': {
      const callee = declared.callable.get(expr.name);
      return callee?.type === type && callee.rank === args.length && args.every((arg) => arg.type === 'i32');
    }
    case 'boundary':
      return type === 'i32' && args.length === 1 && args[0].type === 'i32' && expr.extent > 0;
    case 'reduce':
      return expr.vars.length > 0 && args.length > 0 && args.every((arg, i) => arg.type === (i === 0 ? type : 'bool'));
    case 'op':
      return isWellTyped(expr);
  }
}

function isWellTyped({ op, type, args }: Operation): boolean {
  const takes = (...types: ScalarType[]) => args.length === types.length && args.every((a, i) => a.type === types[i]);
  const operand = args[0]?.type;
  const isInteger = !isFloat(type) && type !== 'bool';
  switch (op) {
    case 'cast':
      return args.length === 1;
    case 'reinterpret':
      return args.length === 1 && bitsOf(type) === bitsOf(operand) && isFloat(type) !== isFloat(operand);
    case 'high':
    case 'low':
      return type === 'i32' && takes('f64');
    case 'join':
      return type === 'f64' && takes('i32', 'i32');
    case 'select':
      return takes('bool', type, type);
    case 'eq':
    case 'ne':
    case 'lt':
    case 'le':
      return type === 'bool' && takes(operand, operand);
    case 'neg':
      return type !== 'bool' && takes(type);
    case 'not':
      return !isFloat(type) && takes(type);
    case 'abs':
      return args.length === 1 && type === (isSigned(operand) ? `u${bitsOf(operand)}` : operand);
    case 'floor':
    case 'ceil':
    case 'round':
    case 'trunc':
    case 'sqrt':
    case 'exp':
    case 'log':
    case 'sin':
    case 'cos':
    case 'tanh':
    case 'erf':
      return isFloat(type) && takes(type);
    case 'pow':
    case 'atan2':
      return isFloat(type) && takes(type, type);
    case 'add':
    case 'sub':
    case 'mul':
    case 'div':
    case 'min':
    case 'max':
      return type !== 'bool' && takes(type, type);
    case 'mod':
    case 'shl':
    case 'shr':
      return isInteger && takes(type, type);
    case 'and':
    case 'or':
    case 'xor':
      return !isFloat(type) && takes(type, type);
  }
}
