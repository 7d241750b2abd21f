/** Index expressions with their ranges, which tell where a read needs a guard. */
import type { Choices } from '../choices.js';

export interface Index {
  readonly text: string;
  readonly min: number;
  readonly max: number;
  /** It follows a pure Var, so it leaves its range when its Func is read beyond its extents. */
  readonly isOpen: boolean;
  /** Its range holds only for the values that the Params are given. */
  readonly hasParams?: boolean;
}

export const VARS = ['x', 'y', 'z', 'w', 'u', 'v'];

export const rvarOf = (domain: string, dim: number): string =>
  dim < 4 ? `${domain}.${VARS[dim]}` : `${domain}[${dim}]`;

export const extentOf = ({ min, max }: Index): number => max - min + 1;
export const constant = (value: number): Index => ({ text: `${value}`, min: value, max: value, isOpen: false });
export const pureVars = (extents: readonly number[]): Index[] =>
  extents.map((extent, dim) => ({ text: VARS[dim], min: 0, max: extent - 1, isOpen: true }));
export const listOf = (indices: readonly Index[]): string => indices.map(({ text }) => text).join(', ');

const grouped = ({ text }: Index): string => (/^[\w.]+$/.test(text) ? text : `(${text})`);

export function plus(a: Index, b: Index): Index {
  const [isOpen, hasParams] = [a.isOpen || b.isOpen, a.hasParams || b.hasParams];
  return { text: `${a.text} + ${b.text}`, min: a.min + b.min, max: a.max + b.max, isOpen, hasParams };
}

export function shifted(index: Index, by: number): Index {
  if (by === 0) return index;
  return { ...plus(index, constant(by)), text: `${index.text} ${by < 0 ? '-' : '+'} ${Math.abs(by)}` };
}

export function flipped(index: Index, last: number): Index {
  return { ...index, text: `${last} - ${grouped(index)}`, min: last - index.max, max: last - index.min };
}

export function scaled(index: Index, by: number): Index {
  return by === 1 ? index : { ...index, text: `${by} * ${grouped(index)}`, min: by * index.min, max: by * index.max };
}

export function divided(index: Index, by: number): Index {
  const [min, max] = [Math.floor(index.min / by), Math.floor(index.max / by)];
  return by === 1 ? index : { ...index, text: `${grouped(index)} / ${by}`, min, max };
}

/** To a multiple of `step`, a power of two, in one of the ways that people write by hand. */
export function roundedDown(choices: Choices, index: Index, step: number): Index {
  if (index.hasParams) return index;
  const e = grouped(index);
  const forms = [
    `${e} - ${e} % ${step}`,
    `${e} - (${e} & ${step - 1})`,
    `(${e} & ${-step})`,
    `${e} / ${step} * ${step}`,
  ];
  const [min, max] = [index.min, index.max].map((end) => step * Math.floor(end / step));
  return { ...index, text: choices.pick('form', forms), min, max };
}

export const wrapped = (index: Index, period: number): Index => ({
  text: `${grouped(index)} % ${period}`,
  min: 0,
  max: period - 1,
  isOpen: false,
});

/** Brings any index into `[0, extent)`, in one of the ways that people write by hand. */
export function guarded(choices: Choices, index: Index, extent: number, mayStray: boolean): Index {
  const last = extent - 1;
  const { text } = index;
  const isKnown = !(mayStray && index.isOpen) && !index.hasParams;
  const forms = {
    clamp: `clamp(${text}, 0, ${last})`,
    wrap: wrapped(index, extent).text,
    above: `min(${text}, ${last})`,
    below: `max(${text}, 0)`,
    nested: `min(max(${text}, 0), ${last})`,
    inset: `clamp(${text}, 1, ${last - 1})`,
    mask: `((${text}) & ${2 ** Math.floor(Math.log2(extent)) - 1})`,
    reflect: `i32(min(abs(${text}), ${last}))`,
  };
  const form = choices.weighted('guard', {
    clamp: 8,
    wrap: 4,
    above: isKnown && index.min >= 0 && 4,
    below: isKnown && index.max <= last && 4,
    nested: 1,
    inset: extent > 2 && 1,
    mask: 1,
    reflect: 1,
  });
  return { text: forms[form], min: 0, max: last, isOpen: false };
}
