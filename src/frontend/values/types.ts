/** The names of types. */
import { refuse } from '../../support/diagnostic.js';
import { SCALAR_TYPES, type ScalarType } from '../../support/scalar-type.js';
import { didYouMean } from '../../support/suggest.js';
import type { Name } from '../syntax/tree.js';

const TYPE_ALIASES: Record<ScalarType, readonly string[]> = {
  f16: ['half', 'float16_t'],
  bf16: ['bfloat16', 'bfloat16_t'],
  f32: ['float', 'float32_t'],
  f64: ['double', 'float64_t'],
  i8: ['int8_t'],
  i16: ['int16_t'],
  i32: ['int', 'int32_t'],
  u8: ['uint8_t'],
  u16: ['uint16_t'],
  u32: ['uint32_t'],
  bool: [],
};

export const TYPE_NAMES: ReadonlyMap<string, ScalarType> = new Map(
  SCALAR_TYPES.flatMap((type) => [type, ...TYPE_ALIASES[type]].map((name) => [name, type] as const)),
);

export function resolveType({ name, span }: Pick<Name, 'name'> & Partial<Name>): ScalarType {
  const type = TYPE_NAMES.get(name);
  if (type) return type;
  const guess = didYouMean(name, TYPE_NAMES.keys());
  return refuse(`\`${name}\` is not a type`, { span, help: guess ?? `the types are ${SCALAR_TYPES.join(', ')}` });
}
