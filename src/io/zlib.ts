/** Node's zlib, with a limit on what it unpacks. The module is fetched late, since loading it would slow every start. */
const zlib = () => process.getBuiltinModule('node:zlib');

export const crc32 = (bytes: Uint8Array): number => zlib().crc32(bytes);

/** Raw deflate data that should unpack to `size` bytes. Nothing if they are damaged, or hold more. */
export function inflate(bytes: Uint8Array, size: number): Buffer | undefined {
  // One chunk holds it all, so nothing is copied.
  const room = Math.max(size + 1, zlib().constants.Z_MIN_CHUNK);
  return unlessDamaged(() => zlib().inflateRawSync(bytes, { chunkSize: room, maxOutputLength: size || 1 }));
}

/** Nothing if the data are damaged, or hold more than `limit` bytes. */
export const gunzip = (bytes: Uint8Array, limit: number): Buffer | undefined =>
  unlessDamaged(() => zlib().gunzipSync(bytes, { maxOutputLength: limit }));

function unlessDamaged(unpack: () => Buffer): Buffer | undefined {
  try {
    return unpack();
  } catch (error) {
    if (/^(Z_|ERR_BUFFER_TOO_LARGE)/.test(String((error as NodeJS.ErrnoException).code))) return undefined;
    throw error;
  }
}
