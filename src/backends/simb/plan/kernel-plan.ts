/** The steps of a build, before their code is written. */
import type { Call } from '../../../ir/expr.js';
import type { LoopStep } from '../../../isa/manifest.js';
import type { Exchange } from '../exchange/transfers.js';
import type { Nest } from '../nest/context.js';
import type { Storage } from './storage.js';
import type { TileStorage } from './tile-storage.js';
import type { DeviceFunc } from './versions.js';

export type PlannedStep =
  | { readonly kind: 'place' | 'collect' | 'output'; readonly tileStorage: TileStorage }
  /** `states` are those of the loop that it ends. */
  | { readonly kind: 'control'; readonly step: LoopStep; readonly states: readonly Storage[] }
  | { readonly kind: 'host'; readonly func: DeviceFunc }
  | { readonly kind: 'exchange'; readonly exchange: Exchange; readonly stage: string }
  | {
      readonly kind: 'compute';
      readonly nest: Nest;
      readonly windows: ReadonlyMap<Call, Storage>;
      readonly touches: readonly Storage[];
    };

export interface KernelPlan {
  readonly steps: readonly PlannedStep[];
  readonly tileStorageOf: (name: string) => TileStorage;
  /** Bank addresses from here up are free. */
  readonly top: number;
}
