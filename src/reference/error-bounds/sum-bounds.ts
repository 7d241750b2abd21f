/**
 * Bounds on float sums that may be added in any order. With n nonzero terms and unit roundoff u, every order is
 * within (n − 1) u Σ|term| of the true sum. Every order is exact if the terms are all multiples of one power of
 * two, q, and Σ|term| < q / u, for then each partial sum is representable.
 */

import { elementAt, setElement } from '../../support/elements.js';
import { roundTo } from '../../support/round-to.js';
import type { ScalarType } from '../../support/scalar-type.js';
import type { Grid } from '../grid.js';
import { type FloatFormat, formatOf } from './float-format.js';

const [LO, HI, MAGNITUDE, TERMS, QUANTUM, FIELDS] = [0, 1, 2, 3, 4, 5];

/** Several sums in progress, each under a key from 0 up. */
export class SumBounds {
  /** The ends of the sum that was settled last. */
  lo = 0;
  hi = 0;
  /** Whether some sum's bound was as wide as its mean term, so that a dropped term could pass. */
  hidesTerms = false;
  private readonly sums: Float64Array;
  private readonly format: FloatFormat;
  /** For sums into a grid: the key and the element of each one in progress. */
  private readonly pending: number[] = [];

  constructor(
    private readonly type: ScalarType,
    keys: number,
  ) {
    this.sums = new Float64Array(keys * FIELDS);
    this.format = formatOf(type);
  }

  add(key: number, lo: number, hi: number): void {
    if (lo === 0 && hi === 0) return;
    const { sums } = this;
    const at = key * FIELDS;
    const quantum = sums[at + TERMS] === 0 ? Infinity : sums[at + QUANTUM];
    sums[at + LO] += lo;
    sums[at + HI] += hi;
    sums[at + MAGNITUDE] += Math.max(-lo, hi);
    sums[at + TERMS]++;
    sums[at + QUANTUM] = lo === hi ? Math.min(quantum, lowestBit(lo)) : 0;
  }

  /** Ends a sum, leaving its bounds in `lo` and `hi`. */
  settle(key: number): void {
    const { sums } = this;
    const { unitRoundoff, largest } = this.format;
    const at = key * FIELDS;
    const [magnitude, terms] = [sums[at + MAGNITUDE], sums[at + TERMS]];
    const isExact = terms <= 1 || magnitude * unitRoundoff < sums[at + QUANTUM];
    // Our own sums, in f64, err by the same rule; the last factor covers the error of the magnitude.
    const radius = isExact ? 0 : (terms - 1) * (unitRoundoff + 2 ** -53) * magnitude * (1 + terms * 2 ** -50);
    const mayOverflow = !(magnitude + radius <= largest);
    this.lo = mayOverflow ? NaN : roundTo(this.type, sums[at + LO] - radius);
    this.hi = mayOverflow ? NaN : roundTo(this.type, sums[at + HI] + radius);
    if (!isExact && radius * terms >= magnitude) this.hidesTerms = true;
    for (let field = 0; field < FIELDS; field++) sums[at + field] = 0;
  }

  addTo(element: number, key: number, lo: number, hi: number): void {
    if (this.sums[key * FIELDS + TERMS] === 0 && (lo !== 0 || hi !== 0)) this.pending.push(key, element);
    this.add(key, lo, hi);
  }

  /** Ends every sum begun by `addTo`. An element's earlier value is one more term. */
  settleInto(grid: Grid): void {
    for (let i = 0; i < this.pending.length; i += 2) {
      const [key, element] = [this.pending[i], this.pending[i + 1]];
      this.add(key, elementAt(grid.type, grid.lo, element), elementAt(grid.type, grid.hi, element));
      this.settle(key);
      setElement(grid.type, grid.lo, element, this.lo);
      setElement(grid.type, grid.hi, element, this.hi);
    }
    this.pending.length = 0;
  }
}

const bits = new DataView(new ArrayBuffer(8));

/** The greatest power of two that divides `value`. */
function lowestBit(value: number): number {
  bits.setFloat64(0, Math.abs(value));
  const [high, low] = [bits.getUint32(0), bits.getUint32(4)];
  if (low !== 0) bits.setUint32(4, low & (low - 1));
  else if ((high & 0xfffff) !== 0) bits.setUint32(0, high & (high - 1));
  else return Math.abs(value);
  return Math.abs(value) - bits.getFloat64(0);
}
