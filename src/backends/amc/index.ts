import { REQUEST_BYTES, SLICES } from '../../isa/amc/instructions.js';
import { type AmcMachine, PEAK_BYTES_PER_CYCLE } from '../../isa/amc/machine.js';
import type { AmcManifest } from '../../isa/amc/manifest.js';
import type { Kernel } from '../../isa/amc/program.js';
import { compulsoryWork } from '../../passes/analysis/compulsory-work.js';
import { Simplifier } from '../../passes/exprs/simplify.js';
import { cheapest } from '../../support/collections.js';
import { sumOf } from '../../support/integers.js';
import { bytesOf } from '../../support/scalar-type.js';
import { type Compiled, signaturesOf } from '../build.js';
import type { CheckedProgram } from '../checked-program.js';
import { type AmcOptions, Builder } from './builder.js';
import { idleDirectives } from './directives.js';
import { estimateBuild } from './estimate.js';
import { lower } from './lower.js';
import { Arrays } from './memory/arrays.js';

export type AmcBuild = Compiled<AmcManifest, Kernel>;

const PARAM_BYTES = 8;

export function compileAmc(
  program: CheckedProgram,
  { name, machine }: { readonly name: string; readonly machine: AmcMachine },
  options: AmcOptions,
): AmcBuild {
  const exprs = new Simplifier();
  const pipeline = lower(program, machine.lanes, exprs, options);
  const params = pipeline.params.map(({ span: _, ...param }, at) => ({ ...param, address: at * PARAM_BYTES }));
  const regions = new Map([...program.regions, ...pipeline.funcs.map((func) => [func.name, func.region] as const)]);
  const arrays = new Arrays(regions, machine, params.length * PARAM_BYTES);
  const paramAddresses = new Map(params.map((param) => [param.name, param.address]));
  const builder = new Builder(pipeline, machine, { arrays, exprs, paramAddresses }, options);

  const manifest: AmcManifest = {
    formatVersion: 1,
    target: 'amc',
    machineName: name,
    machine,
    ...signaturesOf(program.pipeline),
    params,
    bytesInUse: arrays.bytesInUse,
    homes: arrays.homes,
    steps: builder.steps,
    loops: builder.loops,
    bound: lowerBound(program, machine, exprs),
  };
  const warnings = [...idleDirectives(program.pipeline.funcs, program.schedule), ...builder.warnings];
  const { kernels, hostPrograms } = builder;
  return { manifest, kernels, hostPrograms, warnings, estimate: () => estimateBuild(manifest, kernels) };
}

function lowerBound(
  { pipeline, regions, schedule }: CheckedProgram,
  machine: AmcMachine,
  exprs: Simplifier,
): AmcManifest['bound'] {
  const { operations, traffic } = compulsoryWork(pipeline, regions, schedule, ['add', 'sub'], exprs);
  const bytes = sumOf(traffic.map(({ array, elements }) => elements * bytesOf(array.type)));
  const floors = {
    dram: bytes / PEAK_BYTES_PER_CYCLE(machine),
    requests: bytes / (REQUEST_BYTES * machine.lanes),
    arithmetic: operations / (SLICES * machine.lanes),
  };
  const [limitedBy, cycles] = cheapest(Object.entries(floors), ([, floor]) => -floor);
  return { cycles: Math.ceil(cycles), limitedBy };
}
