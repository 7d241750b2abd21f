/** Schedule statements as a file could hold them, with loops unrolled and every argument worked out. */
import type { Pipeline } from './pipeline.js';

export interface WrittenDirective {
  readonly name: string;
  /** Names of loops and Funcs, and numbers. */
  readonly args: readonly (string | number)[];
}

export interface WrittenStatement {
  readonly func: string;
  readonly directives: readonly WrittenDirective[];
}

export const directive = (name: string, ...args: (string | number)[]): WrittenDirective => ({ name, args });

export const printStatement = ({ func, directives }: WrittenStatement): string =>
  `${func}${directives.map(({ name, args }) => `.${name}(${args.join(', ')})`).join('')};`;

/** What a statement can name: a Func, a Func of tuples or a State. */
export interface Subject {
  readonly name: string;
  /** The pipeline's Funcs that it became. A placement applies to them all. */
  readonly funcs: readonly string[];
  /** For its pure definition and each update, the definitions that its loop directives apply to. */
  readonly definitions: readonly (readonly { readonly func: string; readonly stage: number }[])[];
}

/** Leaves out the Funcs that are not in the pipeline. */
export function subjectsIn({ funcs }: Pipeline, subjects: readonly Subject[]): Subject[] {
  const used = new Set(funcs.map(({ name }) => name));
  return subjects
    .map(({ name, funcs: own, definitions }) => ({
      name,
      funcs: own.filter((func) => used.has(func)),
      definitions: definitions.map((made) => made.filter(({ func }) => used.has(func))),
    }))
    .filter((subject) => subject.funcs.length > 0);
}

/** From each Func that a statement can reach to the name that does so. */
export const namesOfFuncs = (subjects: readonly Subject[]): Map<string, string> =>
  new Map(subjects.flatMap(({ name, funcs }) => funcs.map((func) => [func, name] as const)));
