/** The sign bit of an f32 or an f64, which tells -0 from 0 as no comparison does. */
import { type Formula, SIGN_BIT } from './formula.js';

const isDouble = ({ expr }: Formula): boolean => expr.type === 'f64';

export const hasSignBit = (x: Formula): Formula => (isDouble(x) ? x.word('high') : x.reinterpret('i32')).lt(0);

/** Gives a positive `result` the sign of `x` where `mask` is the sign bit. */
export function withSignOf(result: Formula, x: Formula, mask: Formula | number = SIGN_BIT): Formula {
  if (isDouble(x)) return result.word('high').or(x.word('high').and(mask)).join(result.word('low'));
  return result.reinterpret('u32').or(x.reinterpret('u32').and(mask)).reinterpret('f32');
}
