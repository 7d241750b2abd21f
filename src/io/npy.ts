/** NumPy's `.npy` format, versions 1 to 3. */
import { excerptOf, refuse } from '../support/diagnostic.js';
import { allocateArray, elementCount, type NdArray, printShape } from '../support/nd-array.js';
import { bytesOf, SCALAR_TYPES, type ScalarType } from '../support/scalar-type.js';
import { convertArray, type Warn } from './convert.js';
import { bufferOver, elementsOf } from './elements.js';
import { MAX_AXES } from './limits.js';

const MAGIC = '\x93NUMPY';
const ALIGNMENT = 64;

/** Such as `f4`. */
const codeOf = (type: ScalarType): string => (type === 'bool' ? 'b1' : `${type[0]}${bytesOf(type)}`);

/** NumPy has no bf16, and f32 holds all its values. */
export const npyTypeOf = (type: ScalarType): ScalarType => (type === 'bf16' ? 'f32' : type);

export function encodeNpy(array: NdArray): Uint8Array {
  const { dtype, shape, data } = convertArray(array, npyTypeOf(array.dtype), 'the array', () => {});
  const descr = `${bytesOf(dtype) === 1 ? '|' : '<'}${codeOf(dtype)}`;
  const fields = `{'descr': '${descr}', 'fortran_order': False, 'shape': ${printShape(shape)}, }`;
  const start = MAGIC.length + 4;
  const end = Math.ceil((start + fields.length + 1) / ALIGNMENT) * ALIGNMENT;
  const header = Buffer.from(`${`${MAGIC}\x01\x00..${fields}`.padEnd(end - 1)}\n`, 'latin1');
  header.writeUInt16LE(end - start, start - 2);
  return Buffer.concat([header, bufferOver(data)]);
}

/** 64-bit integers come back as f64. The result may share the memory of `bytes`, which is never changed. */
export function decodeNpy(bytes: Uint8Array, file = 'the array', warn: Warn = () => {}): NdArray {
  const { code, isBigEndian, isFortran, shape, body } = readHeader(bufferOver(bytes), file);
  const isLong = code === 'i8' || code === 'u8';
  const dtype = isLong ? 'f64' : SCALAR_TYPES.map(npyTypeOf).find((type) => codeOf(type) === code);
  if (!dtype) {
    refuse(`${file} holds elements of type ${excerptOf(code)}, which are not real numbers of up to 64 bits`, {
      help: 'save a plain array, such as `np.save(path, a.astype(np.float32))`',
    });
  }
  const [count, size] = [elementCount(shape), bytesOf(dtype)];
  if (body.length < count * size) {
    refuse(`${file} is cut short: shape ${printShape(shape)} takes ${count * size} bytes, but it has ${body.length}`);
  }
  if (body.length > count * size)
    warn({ severity: 'warning', message: `${file} has more data after its first array, which alone is read` });

  const layout = { dtype, count, isBigEndian, long: isLong ? { isSigned: code === 'i8' } : undefined };
  const data = elementsOf(body, layout, file, warn);
  return isFortran && shape.length > 1 ? fromFortranOrder({ dtype, shape, data }) : { dtype, shape, data };
}

function readHeader(bytes: Buffer, file: string) {
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    const isArchive = bytes.toString('latin1', 0, 2) === 'PK';
    refuse(`${file} is not a .npy file`, {
      help: `${isArchive ? 'it looks like an archive, so name it .npz, or ' : ''}save one array with \`np.save\``,
    });
  }
  const damaged = (): never => refuse(`${file} has a damaged .npy header`);
  const version = bytes[MAGIC.length];
  const start = version === 1 ? 10 : 12;
  if (bytes.length < start) damaged();
  if (version < 1 || version > 3) refuse(`${file} is a .npy file of version ${version}; versions 1 to 3 can be read`);
  const end = start + (version === 1 ? bytes.readUInt16LE(8) : bytes.readUInt32LE(8));
  if (end > bytes.length) damaged();
  const header = bytes.toString('latin1', start, Math.min(end, start + 0xffff)).replaceAll('"', "'");
  if (/'descr'\s*:\s*\[/.test(header))
    refuse(`${file} holds records`, { help: 'save one field of them as a plain array' });
  const [, order, code] = /'descr'\s*:\s*'([<>|=]?)([^']*)'/.exec(header) ?? damaged();
  const [, fortran] = /'fortran_order'\s*:\s*(True|False)/.exec(header) ?? damaged();
  const [, extents] = /'shape'\s*:\s*\(([\d\s,L]*)\)/.exec(header) ?? damaged();
  const shape = (extents.match(/\d+/g) ?? []).map(Number);
  if (shape.length > MAX_AXES || !shape.every(Number.isSafeInteger) || !Number.isFinite(elementCount(shape))) damaged();
  return { code, isBigEndian: order === '>', isFortran: fortran === 'True', shape, body: bytes.subarray(end) };
}

function fromFortranOrder({ dtype, shape, data }: NdArray): NdArray {
  const result = allocateArray(dtype, shape);
  let filled = 0;
  const copy = (axis: number, from: number, stride: number): void => {
    for (let i = 0; i < shape[axis]; i++) {
      if (axis === shape.length - 1) result.data[filled++] = data[from + i * stride];
      else copy(axis + 1, from + i * stride, stride * shape[axis]);
    }
  };
  if (data.length > 0) copy(0, 0, 1);
  return result;
}
