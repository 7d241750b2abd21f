/** Gives each storage its address in the banks, and says how much of them is in use. */

import { isResident } from '../../../ir/pipeline.js';
import { VECTOR_BYTES } from '../../../isa/simb/instructions.js';
import { type SimbMachine, vaultCount } from '../../../isa/simb/machine.js';
import { getOrInsert } from '../../../support/collections.js';
import { roundUp, upTo } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import { TooLarge } from '../capacity.js';
import type { Planning } from '../nest/context.js';
import { vaultsHolding } from './grid.js';
import type { KernelPlan, PlannedStep } from './kernel-plan.js';
import type { Allocation, Storage } from './storage.js';

function storagesOf(step: PlannedStep): readonly Storage[] {
  if (step.kind === 'host') return [];
  if (step.kind === 'control') return step.states;
  if (step.kind === 'exchange') return [step.exchange.from, step.exchange.to];
  return step.kind === 'compute' ? step.touches : [step.tileStorage.storage];
}

/** First fit, in the order of first use. An array's space is free again after its last, in the last trip. */
export function assignAddresses(steps: readonly PlannedStep[], { machine, funcs, inputs }: Planning): number {
  const lives = new Map<Allocation, { first: number; last: number; storage: Storage }>();
  const starts: number[] = [];
  for (const [index, step] of steps.entries()) {
    for (const storage of storagesOf(step))
      getOrInsert(lives, storage.allocation, () => ({ first: index, last: index, storage })).last = index;
    if (step.kind === 'control' && step.step.kind === 'loop') starts.push(index);
    if (step.kind !== 'control' || step.step.kind === 'loop') continue;
    const start = present(starts.pop(), 'the start of a loop');
    for (const life of lives.values()) if (life.first < start && life.last > start) life.last = index;
  }
  const { rowBytes } = machine.dram;
  // Those that are still in use, by address.
  let placed: { from: number; to: number; last: number }[] = [];
  let top = 0;
  let largest: Storage | undefined;
  for (const [allocation, { first, last, storage }] of lives) {
    // Only what fills DRAM rows needs to start one.
    const alignment = storage.bytes >= rowBytes / 2 ? rowBytes : VECTOR_BYTES;
    let address = roundUp(-allocation.below, alignment);
    placed = placed.filter((other) => other.last >= first).sort((a, b) => a.from - b.from);
    for (const other of placed) {
      if (address + allocation.above > other.from && address + allocation.below < other.to)
        address = roundUp(other.to - allocation.below, alignment);
    }
    allocation.address = address;
    // Inputs are placed before any space is freed, so a resident one shares its space with nothing.
    const until = isResident({ inputs }, storage.name) ? Infinity : last;
    placed.push({ from: address + allocation.below, to: address + allocation.above, last: until });
    top = Math.max(top, address + allocation.above);
    if (storage.bytes > (largest?.bytes ?? 0)) largest = storage;
  }
  if (top > machine.bankBytes) {
    const { name, span, bytes } = present(largest, 'an array');
    const owner = funcs.find((func) => func.name === name)?.origin ?? name;
    const what = `each PE's data (${bytes} bytes of it for \`${owner}\`)`;
    throw new TooLarge('bank', what, top, machine.bankBytes, owner, span);
  }
  return top;
}

/** For each vault, how far the arrays that it surely holds reach without a gap. */
export function bankBytesInUse(plan: KernelPlan, machine: SimbMachine): number[] {
  const stretches = plan.steps.flatMap((step) => {
    if (step.kind !== 'compute' && step.kind !== 'place') return [];
    const vaults = new Set(vaultsHolding(step.kind === 'compute' ? step.nest.domain : step.tileStorage.tiling));
    const held =
      step.kind === 'compute' && step.nest.fetched.size > 0 ? storagesOf(step).slice(0, 1) : storagesOf(step);
    const allocations = [...new Set(held)].map(({ allocation }) => allocation);
    return allocations.map(({ address, below, above }) => ({ vaults, from: address + below, to: address + above }));
  });
  stretches.sort((a, b) => a.from - b.from);
  return upTo(vaultCount(machine)).map((vault) =>
    stretches.reduce(
      (reached, { vaults, from, to }) =>
        vaults.has(vault) && from <= reached + machine.dram.rowBytes ? Math.max(reached, to) : reached,
      0,
    ),
  );
}
