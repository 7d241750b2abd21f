/** Whether V8 refused to allocate an array or a WebAssembly memory. */
export const isOutOfMemory = (error: unknown): boolean =>
  error instanceof RangeError && /allocation failed|allocate/i.test(error.message);
