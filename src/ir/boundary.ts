import { modulo } from '../support/integers.js';
import type { BoundaryMode } from './expr.js';

/** The coordinate in `[0, extent)` that stands for `x`. */
export function foldBoundary(mode: BoundaryMode, extent: number, x: number): number {
  switch (mode) {
    case 'repeat_edge':
      return Math.max(0, Math.min(x, extent - 1));
    case 'repeat_image':
      return modulo(x, extent);
    case 'mirror_image':
      return Math.min(modulo(x, 2 * extent), 2 * extent - 1 - modulo(x, 2 * extent));
    case 'mirror_interior':
      return extent === 1 ? 0 : extent - 1 - Math.abs(modulo(x, 2 * extent - 2) - (extent - 1));
  }
}
