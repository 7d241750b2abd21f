/** The algorithm: what is computed, with no word on where or in what order. All extents are known. */
import type { ParamBound } from '../support/param-bound.js';
import type { ScalarType } from '../support/scalar-type.js';
import type { Span } from '../support/span.js';
import type { Expr, RDom } from './expr.js';

/** An Input or an Output. Extents are innermost first. */
export interface ArrayDeclaration {
  readonly name: string;
  readonly type: ScalarType;
  readonly extents: readonly number[];
  readonly span: Span;
}

export interface Input extends ArrayDeclaration {
  /** It is placed once for many runs. */
  readonly isResident?: boolean;
}

export interface Param {
  readonly name: string;
  readonly type: ScalarType;
  /** Without one, a run must give the value. */
  readonly default?: number;
  readonly span: Span;
}

/**
 * `f(args) = value` at each point of `domain`, in order. `f(i) += e` is held as `f(i) = f(i) + e`.
 * An argument that is a pure Var has the name of the Func's own Var in that position.
 */
export interface Update {
  readonly args: readonly Expr[];
  readonly value: Expr;
  /** Empty when the update names no RDom. */
  readonly domain: RDom;
  readonly span: Span;
}

export interface Func {
  /** Indexed Funcs are named as written, `g[2][0]`. */
  readonly name: string;
  readonly type: ScalarType;
  readonly vars: readonly string[];
  readonly value: Expr;
  readonly updates: readonly Update[];
  readonly span: Span;
}

/** An array that a loop carries from trip to trip. `name` is the program's own. */
export interface State extends ArrayDeclaration {
  /** The Funcs that give its value before the first trip, and at the end of each. */
  readonly initial: string;
  readonly next: string;
  /** The names under which it is read within a trip, and after the loop. No Func defines these. */
  readonly current: string;
  readonly final: string;
  /** Once a back end has given it storage: the one array that stands for both. */
  readonly array?: string;
}

/** An `iterate` block. */
export interface Iteration {
  /** The name of the `ParamRef` that counts its trips, such as `step#1`. */
  readonly counter: string;
  /** The most trips: a number, or the name of a Param. */
  readonly limit: number | string;
  readonly states: readonly State[];
  /** A bool Func of no Vars. */
  readonly until?: string;
  /** The counter of the loop around it. */
  readonly parent?: string;
  readonly span: Span;
}

export interface Pipeline {
  readonly inputs: readonly Input[];
  readonly params: readonly Param[];
  /** Producers come before their consumers, and every Func feeds an Output. */
  readonly funcs: readonly Func[];
  /** Each names a Func. */
  readonly outputs: readonly ArrayDeclaration[];
  /** In the order in which they begin. */
  readonly iterations?: readonly Iteration[];
  readonly paramBounds?: readonly (ParamBound & { readonly span: Span })[];
}

export const isResident = ({ inputs }: Pick<Pipeline, 'inputs'>, array: string): boolean =>
  inputs.some((input) => input.isResident && input.name === array);

/** Both ends are included. */
export interface Interval {
  readonly min: number;
  readonly max: number;
}

export type Box = readonly Interval[];

/** For each Func, a box that holds every point that is read or that an update writes; for each Input, its extent. */
export type Regions = ReadonlyMap<string, Box>;

export const extentOf = (interval: Interval): number => interval.max - interval.min + 1;

export const volumeOf = (box: Box): number => box.reduce((volume, interval) => volume * extentOf(interval), 1);

export const updateExprs = (update: Update): Expr[] => [...update.args, update.value, ...update.domain.where];

export const funcExprs = (func: Func): Expr[] => [func.value, ...func.updates.flatMap(updateExprs)];

/** Whether an update runs over the whole of dimension `dim`, each point on its own. */
export function isPureDimension(func: Func, update: Update, dim: number): boolean {
  const arg = update.args[dim];
  return arg.kind === 'var' && arg.name === func.vars[dim];
}

export const pureVarsOf = (func: Func, update: Update): string[] =>
  func.vars.filter((_, dim) => isPureDimension(func, update, dim));

/** Whether an update runs over every point of its Func, each on its own. */
export const isPureUpdate = (func: Func, update: Update): boolean =>
  func.vars.every((_, dim) => isPureDimension(func, update, dim));
