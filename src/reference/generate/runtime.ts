/** The functions that generated code calls. */
import { erf } from '../../support/erf.js';
import { bitsOfFloat, floatOfBits } from '../../support/float-bits.js';
import { formatOf, isFloat, SCALAR_TYPES } from '../../support/scalar-type.js';

function modulo(a: number, b: number): number {
  if (b === 0) return 0;
  const remainder = a % b;
  return remainder < 0 ? remainder + Math.abs(b) : remainder;
}

const divide = (a: number, b: number): number => (b === 0 ? 0 : (a - modulo(a, b)) / b);

/** Left for a positive count, right for a negative one. The caller wraps the result. */
function shift(value: number, count: number): number {
  if (count >= 0) return count > 31 ? 0 : value << count;
  if (value < 0) return value >> Math.min(-count, 31);
  return count < -31 ? 0 : value >>> -count;
}

function roundToEven(value: number): number {
  const up = Math.round(value);
  return up - value === 0.5 && up % 2 !== 0 ? up - 1 : up;
}

/** C gives 1 in these cases, and JavaScript NaN. */
function power(base: number, exponent: number): number {
  return base === 1 || (base === -1 && Math.abs(exponent) === Infinity) ? 1 : base ** exponent;
}

function mirrorImage(x: number, extent: number): number {
  const phase = modulo(x, 2 * extent);
  return phase < extent ? phase : 2 * extent - 1 - phase;
}

function mirrorInterior(x: number, extent: number): number {
  const phase = modulo(x, 2 * extent - 2);
  return phase < extent ? phase : 2 * extent - 2 - phase;
}

/** The least (`Math.min`) or greatest power over two intervals; NaN where a pole or a NaN may lie inside. */
function powerEnd(pick: typeof Math.min, baseLo: number, baseHi: number, lo: number, hi: number): number {
  const corners = pick(power(baseLo, lo), power(baseLo, hi), power(baseHi, lo), power(baseHi, hi));
  if (baseLo > 0 || (baseLo === baseHi && lo === hi) || (baseLo === 0 && lo > 0)) return corners;
  if (lo !== hi || !Number.isInteger(lo)) return NaN;
  if (baseHi < 0 || lo === 0) return corners;
  return lo > 0 ? pick(corners, 0) : NaN;
}

/** Whether two floats have the same sign bit, and neither is NaN. */
function haveOneSign(a: number, b: number): boolean {
  const signOf = (value: number): number => Math.sign(value === 0 ? 1 / value : value);
  return signOf(a) === signOf(b);
}

/** The least (`Math.min`) or greatest `atan2` over two intervals. It jumps only where y changes sign left of x = +0. */
function angleEnd(pick: typeof Math.min, yLo: number, yHi: number, xLo: number, xHi: number): number {
  const corners = pick(Math.atan2(yLo, xLo), Math.atan2(yLo, xHi), Math.atan2(yHi, xLo), Math.atan2(yHi, xHi));
  return haveOneSign(yLo, yHi) || haveOneSign(xLo, 1) ? corners : pick(corners, -Math.PI, Math.PI);
}

/** How far from `value` a transcendental function may land. */
function allowance(value: number, relative: number, absolute: number): number {
  return Number.isFinite(value) ? Math.max(Math.abs(value) * relative, absolute) : 0;
}

const word = new DataView(new ArrayBuffer(8));

/** Only a lowered algorithm looks at the words of an f64. */
const BIT_OPERATIONS = {
  highWord(value: number): number {
    word.setFloat64(0, value);
    return word.getInt32(0);
  },
  lowWord(value: number): number {
    word.setFloat64(0, value);
    return word.getInt32(4);
  },
  joinWord(high: number, low: number): number {
    word.setInt32(0, high);
    word.setInt32(4, low);
    return word.getFloat64(0);
  },
};

export const RUNTIME = {
  ...BIT_OPERATIONS,
  modulo,
  divide,
  shift,
  roundToEven,
  power,
  erf,
  bitsOfFloat,
  floatOfBits,
  mirrorImage,
  mirrorInterior,
  powerEnd,
  angleEnd,
  haveOneSign,
  allowance,
  ...Object.fromEntries(SCALAR_TYPES.filter(isFloat).map((type) => [`round_${type}`, formatOf(type).round])),
};
