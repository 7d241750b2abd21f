/** Writes the kernels of a plan, and the steps of the manifest. */

import { isDynamic } from '../../ir/domain.js';
import { countsIn, exprsIn, storesIn } from '../../ir/loop.js';
import { printLoops } from '../../ir/print-loops.js';
import { reductionsIn } from '../../ir/traverse.js';
import { type Task, workOn } from '../../ir/work-limit.js';
import { ALL_LANES, INSTRUCTION_BYTES, VECTOR_BYTES } from '../../isa/simb/instructions.js';
import { pesPerVault, type SimbMachine, vaultCount } from '../../isa/simb/machine.js';
import { printKernel } from '../../isa/simb/print.js';
import type { Kernel, Program } from '../../isa/simb/program.js';
import { type PassHooks, show } from '../../passes/pass-list.js';
import { getOrInsert } from '../../support/collections.js';
import { roundUp, sumOf, upTo } from '../../support/integers.js';
import type { Span } from '../../support/span.js';
import { BuildFiles } from '../build-files.js';
import { TooLarge } from './capacity.js';
import { Draft } from './code/draft.js';
import { estimateProgram } from './code/estimate.js';
import { fingerprint } from './code/fingerprint.js';
import { finishProgram, type MachineOptions } from './code/finish.js';
import { FIRST_ARRAY_OBJECT, type MemoryObject } from './code/memory.js';
import { CodeOverflow, selectInstructions } from './code/select.js';
import { exchangeKernels, type ProgramWriter } from './exchange/kernels.js';
import { flatten } from './nest/flatten.js';
import { AXES, maskBitOf, sitesOf, type Tiling, vaultsHolding } from './plan/grid.js';
import type { KernelPlan, PlannedStep } from './plan/kernel-plan.js';
import type { Allocation } from './plan/storage.js';

export interface GenerateOptions extends MachineOptions, PassHooks {
  /** What does not fit is refused with no search for sizes that do. */
  readonly terse?: boolean;
}

export interface NamedKernel {
  readonly name: string;
  readonly stage: string;
  readonly estimate: () => number;
}

interface Written {
  readonly program: Program;
  readonly draft: Draft;
}

const WRITING: Task = {
  doing: 'writing the code of',
  help: 'unroll less, or give some of the Funcs that it reads `compute_root()`',
};
const EXCHANGING: Task = {
  doing: 'planning how the PEs exchange',
  help: 'use larger tiles, or do not `vectorize` along a dimension that is read far from its own tile',
};

export class Generator {
  readonly files = new BuildFiles<Kernel>();
  /** A long pipeline repeats itself, so programs and kernels that would come out the same are made once. */
  private readonly programs = new Map<string, Written>();
  private readonly kernels = new Map<string, Omit<NamedKernel, 'stage'>>();

  /** `params` gives each Param's VSM address. */
  constructor(
    private readonly plan: KernelPlan,
    private readonly machine: SimbMachine,
    private readonly params: ReadonlyMap<string, number>,
    private readonly options: GenerateOptions,
  ) {}

  kernelsOf(step: Extract<PlannedStep, { kind: 'exchange' | 'compute' }>): NamedKernel[] {
    if (step.kind === 'compute') return [this.compute(step)];
    const { to, axis } = step.exchange;
    workOn(EXCHANGING, to);
    const title = `Brings each PE what it reads of ${to.name} along grid axis ${axis}.`;
    return exchangeKernels(step.exchange).map((writers) =>
      this.kernel(`${to.name}.exchange${axis}`, title, step.stage, to.span, writers),
    );
  }

  private get freeAddress(): number {
    return roundUp(this.plan.top, VECTOR_BYTES);
  }

  private compute({ nest, windows }: Extract<PlannedStep, { kind: 'compute' }>): NamedKernel {
    const { func, stage, domain } = nest;
    workOn(WRITING, func);
    const { stmts, storages } = flatten(nest, this.plan.tileStorageOf, windows);
    const name = stage === 0 ? func.name : `${func.name}.update${stage - 1}`;
    show(this.options, `flatten ${name}`, () => printLoops(stmts));

    const written = new Set(storesIn(stmts).map((store) => storages.get(store.name)?.allocation));
    const ids = new Map<Allocation | 'pgsm', number>();
    const objects = new Map<string, MemoryObject>();
    for (const [key, { space, allocation }] of storages) {
      // Staged buffers may reuse one another's space, so they count as one.
      const id = getOrInsert(ids, space === 'pgsm' ? space : allocation, () => FIRST_ARRAY_OBJECT + ids.size);
      objects.set(key, { id, space, readOnly: !written.has(allocation) });
    }
    const vaults = vaultsHolding(this.plan.tileStorageOf(func.name).tiling);
    const hasDynamicLoops = countsIn(stmts).length > 0 || reductionsIn(exprsIn(stmts)).some(isDynamic);
    const surroundings = {
      domain,
      objects,
      params: this.params,
      busyLanes: busyLanes(domain, nest.scratch.size > 0),
      meeting: hasDynamicLoops ? { vaults, address: this.freeAddress } : undefined,
    };
    const key = fingerprint(stmts, surroundings);
    const title = `Computes ${stage === 0 ? '' : `update ${stage - 1} of `}${func.name}, a tile in each ${domain.grid.packed ? 'PE' : 'lane'}.`;
    const span = func.stages[stage]?.loops.find((loop) => loop.kind === 'unrolled')?.span ?? func.span;
    return this.kernel(name, title, func.origin, span, [
      { vaults, key, write: (draft) => selectInstructions(draft, stmts, surroundings) },
    ]);
  }

  private kernel(
    wanted: string,
    title: string,
    stage: string,
    span: Span | undefined,
    writers: readonly ProgramWriter[],
  ): NamedKernel {
    const key = writers.map(({ vaults, key }) => `${vaults} ${key}`).join('\n');
    const made = getOrInsert(this.kernels, key, () => {
      const written = writers.map((writer) =>
        getOrInsert(this.programs, writer.key, () => this.program(writer, wanted, stage, span)),
      );
      const programs = writers.flatMap(({ vaults, requestsOf }, at): Program | Program[] => {
        const { program, draft } = written[at];
        if (requestsOf && draft.leadingRequests.length > 0) {
          const linesOf = (vault: number) => [...requestsOf(draft, vault), ...program.lines];
          return vaults.map((vault) => ({ ...program, vaults: [vault], lines: linesOf(vault) }));
        }
        return vaults.length === vaultCount(this.machine) ? program : { ...program, vaults };
      });
      const meeting = sumOf(writers.map(({ vaults }) => vaults.length));
      const estimate = () => Math.max(0, ...written.map(({ draft }) => estimateProgram(draft, meeting)));
      return { name: this.files.addKernel(wanted, { title, programs }), estimate };
    });
    return { ...made, stage };
  }

  private program({ write }: ProgramWriter, name: string, stage: string, span: Span | undefined): Written {
    const { machine, options } = this;
    const draft = new Draft(machine, this.params.size * VECTOR_BYTES);
    const tooLarge = (bytes: number): TooLarge =>
      new TooLarge('vsm', `the code of \`${stage}\``, bytes, machine.vsmBytes, stage, span);
    try {
      write(draft);
    } catch (error) {
      throw error instanceof CodeOverflow ? tooLarge(Infinity) : error;
    }
    const spillAddress = this.freeAddress + draft.bankBytes;
    const { program, vsmBytes, spillBytes } = finishProgram(draft, spillAddress, options, (pass, current) =>
      show(options, `${pass}: ${name}`, () => printKernel({ programs: [current()] }).text),
    );
    const bytes = vsmBytes + INSTRUCTION_BYTES * program.lines.filter((line) => line.kind === 'instruction').length;
    if (bytes > machine.vsmBytes) throw tooLarge(bytes);
    if (spillAddress + spillBytes > machine.bankBytes) {
      const what = `each PE's data, with the registers that \`${stage}\` spills,`;
      throw new TooLarge('bank', what, spillAddress + spillBytes, machine.bankBytes, stage, span);
    }
    return { program, draft };
  }
}

/** For each PE of a vault, the lanes that work in any vault. Staging may need all the PEs and lanes of a group. */
function busyLanes(domain: Tiling, hasScratch: boolean): number[] {
  const { grid } = domain;
  const lanes = upTo(pesPerVault(grid.machine)).map(() => 0);
  const [first, second] = AXES.map((axis) => {
    const masks = new Map<number, number>();
    for (const { unit, lane } of sitesOf(domain, axis)) {
      const bit = maskBitOf(grid, axis, unit);
      masks.set(bit, (masks.get(bit) ?? 0) | (grid.axes[axis].lanes > 1 && !hasScratch ? 1 << lane : ALL_LANES));
    }
    return masks;
  });
  for (const [a, aLanes] of first) for (const [b, bLanes] of second) lanes[a + b] = aLanes & bLanes;
  const { pes } = grid.machine;
  return lanes.map((own, bit) =>
    hasScratch && lanes.slice(bit - (bit % pes), bit - (bit % pes) + pes).some(Boolean) ? ALL_LANES : own,
  );
}
