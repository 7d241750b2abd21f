/** The Inputs that a matrix named `A` binds: the dense `A`, and the arrays of its entries, such as `A_ptr`. */
import { refuse } from '../../support/diagnostic.js';
import { allocateArray, type NdArray } from '../../support/nd-array.js';
import { isFloat, roundTo, type ScalarType, setElement } from '../../support/scalar-type.js';
import type { WantedArray } from '../array-format.js';
import { checkArraySize } from '../limits.js';
import { fits } from '../number.js';
import type { SparseMatrix } from './sparse-matrix.js';

const SPARSE_PARTS = ['ptr', 'row', 'col', 'val'] as const;

/** The names of all the Inputs that a matrix of this name can bind. */
export const familyOf = (matrix: string): string[] => [matrix, ...SPARSE_PARTS.map((part) => `${matrix}_${part}`)];

/** `A`, for an Input named `A_ptr`. */
export function matrixNameIn(input: string): string | undefined {
  const part = SPARSE_PARTS.find((part) => input.endsWith(`_${part}`));
  return part && (input.slice(0, -`_${part}`.length) || undefined);
}

/** The array for one Input of the family of `name`, in that Input's type. */
export function arrayFor(wanted: WantedArray, name: string, matrix: SparseMatrix, file: string): NdArray {
  const part = SPARSE_PARTS.find((part) => wanted.name === `${name}_${part}`);
  if (!part) return denseArray(matrix, wanted, file);
  const values = matrix[part];
  if (values.length === 0) refuse(`${file} has no entries, and \`${wanted.name}\` cannot be empty`);
  const shape = [values.length];
  if (wanted.type === (part === 'val' ? 'f64' : 'i32')) return { dtype: wanted.type, shape, data: values };
  const array = allocateArray(wanted.type, shape);
  const convert = part === 'val' ? valueFor : indexFor;
  for (let at = 0; at < values.length; at++) setElement(wanted.type, array.data, at, convert(values[at], wanted, file));
  return array;
}

/** Of shape (rows, columns). */
export const toDense = (matrix: SparseMatrix, dtype: ScalarType = 'f64'): NdArray =>
  denseArray(matrix, { name: 'toDense', type: dtype, extents: [matrix.columns, matrix.rows] }, 'the matrix');

function denseArray(matrix: SparseMatrix, wanted: WantedArray, file: string): NdArray {
  const { name, type, extents } = wanted;
  const { rows, columns, row, col, val } = matrix;
  const isVector = extents.length === 1 && (rows === 1 || columns === 1);
  if (extents.length !== 2 && !isVector) {
    const stem = matrixNameIn(name);
    const rank = `${extents.length} dimension${extents.length === 1 ? '' : 's'}`;
    refuse(`${file} is a matrix of ${rows} × ${columns}, but \`${name}\` has ${rank}`, {
      help: stem
        ? `\`-i ${stem}=${file}\` binds \`${name}\`, and the others of ${familyOf(stem).join(', ')}`
        : `declare \`${name}(COLUMNS, ROWS)\`, or some of ${familyOf(name).slice(1).join(', ')}`,
    });
  }
  const shape = isVector ? [rows * columns] : [rows, columns];
  checkArraySize(`the dense form of ${file}`, type, shape);
  const array = allocateArray(type, shape);
  for (let at = 0; at < val.length; at++)
    setElement(type, array.data, row[at] * columns + col[at], valueFor(val[at], wanted, file));
  return array;
}

function valueFor(value: number, wanted: WantedArray, file: string): number {
  if (wanted.type === 'bool') return Number(value !== 0);
  const wider = isFloat(wanted.type) || Number.isInteger(value) ? 'a wider type' : 'a float type';
  return fits(value, wanted.type) ? value : refuseMisfit(`value ${value}`, wanted, file, wider);
}

/** A rounded index would name another row or column. */
const indexFor = (index: number, wanted: WantedArray, file: string): number =>
  holdsExactly(wanted.type, index) ? index : refuseMisfit(`index ${index}`, wanted, file, 'the type i32');

const holdsExactly = (type: ScalarType, value: number): boolean => fits(value, type) && roundTo(type, value) === value;

const refuseMisfit = (what: string, { name, type }: WantedArray, file: string, better: string): never =>
  refuse(`${file} gives \`${name}\` the ${what}, which ${type} cannot hold`, { help: `give \`${name}\` ${better}` });
