/**
 * Bounds on float sums that may be added in any order; docs/check.md derives them. With unit roundoff u, a sum in which
 * no term goes through more than h additions is within about h u Σ|term| of the true one, at worst. Rounding errors that
 * do not conspire grow only with √h, and errors that the terms bring with them add up as squares.
 */

import type { ScalarType } from '../../support/scalar-type.js';
import { elementAt, type FloatFormat, formatOf, roundTo, setElement } from '../../support/scalar-type.js';
import type { Grid } from '../grid.js';
import type { BoundingMethod } from './method.js';

/** The fields of one sum in progress. */
const [LO, HI, MAGNITUDE, TERMS, QUANTUM] = [0, 1, 2, 3, 4];
const [POSITIVE, LARGEST, SQUARED_RADII, SIGNED_RADII, CHOICE_RADII] = [5, 6, 7, 8, 9];
const [CHAIN, CHAIN_ERROR, CHAIN_DRIFT, DRIFT] = [10, 11, 12, 13];
const IS_PENDING = 14;
const FIELDS = 15;

/** Of u √h times the largest partial sum. That is five standard deviations at the least, and about twelve for most data. */
const RANDOM_ERROR_FACTOR = 3;
/** Of the error that a trial summation shows. Another order may meet the same bias in a worse phase. */
const DRIFT_FACTOR = 4;
/** A statistical bound is used only where it is this many times tighter than the worst case. */
const WORTHWHILE_GAIN = 2;
/** An interval of one sign that is wider than this share of its middle does not come from rounding. */
const CHOICE_SHARE = 1 / 2;
/** A bound that is this small a share of Σ|term| is tight, though it be wider than one term of millions. */
const TIGHT_SHARE = 2 ** -13;

/** Several sums in progress, each under a key from 0 up. */
export class SumBounds {
  /** The ends of the sum that was settled last. */
  lo = 0;
  hi = 0;
  /** Whether some sum's bound was loose, and as wide as its mean term, so that a dropped term could pass. */
  hidesTerms = false;
  /** Whether some sum got a bound that holds only with high probability. */
  isStatistical = false;
  private readonly sums: Float64Array;
  private readonly format: FloatFormat;
  /** For sums into a grid: the key and the element of each one in progress. */
  private readonly pending: number[] = [];

  /** `depth` is the most additions that a term goes through. */
  constructor(
    private readonly type: ScalarType,
    keys: number,
    private readonly method: BoundingMethod,
    private readonly depth = Infinity,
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
    const mayBeExact = lo === hi && sums[at + MAGNITUDE] * this.format.unitRoundoff < quantum;
    sums[at + QUANTUM] = mayBeExact ? Math.min(quantum, lowestBit(lo)) : 0;
    if (this.method.isStatistical) this.addStatistics(at, lo / 2 + hi / 2, hi / 2 - lo / 2);
  }

  /** Ends a sum, leaving its bounds in `lo` and `hi`. */
  settle(key: number): void {
    const { sums } = this;
    const at = key * FIELDS;
    const [magnitude, terms] = [sums[at + MAGNITUDE], sums[at + TERMS]];
    // Each partial sum is representable if the terms are multiples of one power of two, q, and Σ|term| < q / u.
    const isExact = terms <= 1 || magnitude * this.format.unitRoundoff < sums[at + QUANTUM];
    const worst = isExact ? 0 : this.worstRounding(terms, magnitude);
    const rounding = this.tighter(worst, this.likelyRounding(at));
    // Our own sums, in f64, err too.
    const radius = isExact ? 0 : rounding + (terms - 1) * 2 ** -53 * magnitude * (1 + terms * 2 ** -50);

    const carried = (sums[at + HI] - sums[at + LO]) / 2;
    const cancelled = carried - this.tighter(carried, this.likelyCarried(at));
    const { width, shiftOf } = this.method;
    const shift = shiftOf(sums[at + LO]) * radius;
    const mayOverflow = !(magnitude + radius <= this.format.largest);
    this.lo = mayOverflow ? NaN : roundTo(this.type, sums[at + LO] + cancelled - width * radius + shift);
    this.hi = mayOverflow ? NaN : roundTo(this.type, sums[at + HI] - cancelled + width * radius + shift);
    // A value fails only outside the shifted intervals too, which reach twice as far.
    const reach = rounding < worst ? 2 * radius : radius;
    if (reach * terms >= magnitude && reach > TIGHT_SHARE * magnitude) this.hidesTerms = true;
    sums.fill(0, at, at + FIELDS);
  }

  addTo(element: number, key: number, lo: number, hi: number): void {
    if (!this.sums[key * FIELDS + IS_PENDING]) this.pending.push(key, element);
    this.sums[key * FIELDS + IS_PENDING] = 1;
    this.add(key, lo, hi);
  }

  /** Ends every sum begun by `addTo`. An element's earlier value is one more term. */
  settleInto(grid: Grid): void {
    for (let i = 0; i < this.pending.length; i += 2) {
      const [key, element] = [this.pending[i], this.pending[i + 1]];
      const [lo, hi] = [elementAt(grid.type, grid.lo, element), elementAt(grid.type, grid.hi, element)];
      if (this.sums[key * FIELDS + TERMS] === 0) {
        // Every term was a zero, which can only have turned -0 into +0.
        this.sums[key * FIELDS + IS_PENDING] = 0;
        setElement(grid.type, grid.hi, element, hi + 0);
        continue;
      }
      this.add(key, lo, hi);
      this.settle(key);
      setElement(grid.type, grid.lo, element, this.lo);
      setElement(grid.type, grid.hi, element, this.hi);
    }
    this.pending.length = 0;
  }

  /**
   * Equal or tiny terms round the same way each time, which no model of random errors covers. So the terms are really
   * added, in chains of `depth`, and the furthest that each chain drifts from its true sum is kept.
   */
  private addStatistics(at: number, term: number, radius: number): void {
    const { sums } = this;
    sums[at + POSITIVE] += (term + Math.abs(term)) / 2;
    sums[at + LARGEST] = Math.max(sums[at + LARGEST], Math.abs(term));
    if (radius > 0) {
      // Such an interval stands for a choice, as between a term and none, and its value lies at one end.
      const isChoice = radius <= Math.abs(term) && radius > CHOICE_SHARE * Math.abs(term);
      sums[at + (isChoice ? CHOICE_RADII : SQUARED_RADII)] += isChoice ? radius : radius * radius;
      sums[at + SIGNED_RADII] += term < 0 ? -radius : radius;
    }

    const before = sums[at + CHAIN];
    const after = roundTo(this.type, before + term);
    const taken = after - before;
    sums[at + CHAIN] = after;
    sums[at + CHAIN_ERROR] += before - (after - taken) + (term - taken);
    sums[at + CHAIN_DRIFT] = Math.max(sums[at + CHAIN_DRIFT], Math.abs(sums[at + CHAIN_ERROR]));
    if (sums[at + TERMS] < this.depth || (sums[at + TERMS] | 0) % (this.depth | 0) !== 0) return;
    sums[at + DRIFT] += sums[at + CHAIN_DRIFT];
    sums.fill(0, at + CHAIN, at + DRIFT);
  }

  private worstRounding(terms: number, magnitude: number): number {
    const { unitRoundoff } = this.format;
    const alongPath = this.depth * unitRoundoff;
    const share = Math.min((terms - 1) * unitRoundoff, alongPath < 1 ? alongPath / (1 - alongPath) : Infinity);
    // The last factor covers the error of the magnitude.
    return share * magnitude * (1 + terms * 2 ** -50);
  }

  private likelyRounding(at: number): number {
    const { sums } = this;
    const largestPartial = Math.max(sums[at + POSITIVE], sums[at + MAGNITUDE] - sums[at + POSITIVE]);
    const depth = Math.min(sums[at + TERMS], this.depth);
    const random = RANDOM_ERROR_FACTOR * Math.sqrt(depth) * largestPartial;
    // Wherever the largest term comes, it may absorb all that follow it.
    const absorbed = depth * sums[at + LARGEST];
    return (random + absorbed) * this.format.unitRoundoff + DRIFT_FACTOR * (sums[at + DRIFT] + sums[at + CHAIN_DRIFT]);
  }

  /** The terms' errors are taken as independent, or else as one relative error that all share. */
  private likelyCarried(at: number): number {
    const { sums } = this;
    return Math.max(Math.sqrt(sums[at + SQUARED_RADII]), Math.abs(sums[at + SIGNED_RADII])) + sums[at + CHOICE_RADII];
  }

  private tighter(worst: number, likely: number): number {
    // A likely error of 0 may be one that has underflowed.
    const isWorthwhile = this.method.isStatistical && likely > 0 && likely * WORTHWHILE_GAIN < worst;
    this.isStatistical ||= isWorthwhile;
    return isWorthwhile ? likely : worst;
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
