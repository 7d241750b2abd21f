/** The conflicts between parameters that more than one target has. */
import { isPowerOfTwo } from '../support/integers.js';
import type { Conflict } from './parameters.js';

export function* unlessPowerOfTwo(key: string, value: number): Generator<Conflict> {
  if (isPowerOfTwo(value)) return;
  yield {
    message: `\`${key}\` must be a power of two, but is ${value}`,
    help: `try ${2 ** Math.round(Math.log2(value))}`,
  };
}

/** `shortest` is the least interval between refreshes in which a request is sure to be served. */
export function* unlessRefreshFits(
  { refresh, tRFC, tREFI }: { readonly refresh: boolean; readonly tRFC: number; readonly tREFI: number },
  shortest: number,
): Generator<Conflict> {
  if (!refresh || tREFI >= shortest) return;
  yield {
    message: `a refresh of ${tRFC} cycles (\`dram.tRFC\`) every ${tREFI} leaves too little time for an access`,
    help: `make \`dram.tREFI\` at least ${shortest}, or set \`dram.refresh=false\``,
  };
}
