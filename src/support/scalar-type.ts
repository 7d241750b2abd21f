export const SCALAR_TYPES = ['f16', 'f32', 'f64', 'i8', 'i16', 'i32', 'u8', 'u16', 'u32', 'bool'] as const;
export type ScalarType = (typeof SCALAR_TYPES)[number];

const BITS: Record<ScalarType, number> = {
  f16: 16,
  f32: 32,
  f64: 64,
  i8: 8,
  i16: 16,
  i32: 32,
  u8: 8,
  u16: 16,
  u32: 32,
  bool: 1,
};

export const bitsOf = (type: ScalarType): number => BITS[type];
export const bytesOf = (type: ScalarType): number => Math.ceil(BITS[type] / 8);
export const isFloat = (type: ScalarType): boolean => type[0] === 'f';
export const isSigned = (type: ScalarType): boolean => type[0] === 'i';

/** The least and greatest value of a type. */
export function limitsOf(type: ScalarType): { min: number; max: number } {
  if (isFloat(type)) return { min: -Infinity, max: Infinity };
  const count = 2 ** BITS[type];
  return isSigned(type) ? { min: -count / 2, max: count / 2 - 1 } : { min: 0, max: count - 1 };
}
