/** A target's descriptor, and the `Target` that it makes. Parts that are slow to load come through `await import`. */
import type { Compiled, NamedMachine } from '../backends/build.js';
import type { SearchSpace } from '../backends/search-space.js';
import { hostFuncs } from '../ir/scheduled.js';
import type { AnyMachine, Manifest } from '../isa/manifest.js';
import type { ParameterTree, ValuesOf } from '../isa/parameters.js';
import { clockWarnings, listParameters, resolveMachine } from '../isa/resolve-machine.js';
import type { FuncCheck } from '../passes/funcs/screen.js';
import { type Metrics, NO_METRICS } from '../report/report.js';
import type { Guide } from '../report/verdict/guide.js';
import type { SimulationResult } from '../runtime-sim/result.js';
import type { SessionOptions } from '../runtime-sim/session.js';
import { refuse } from '../support/diagnostic.js';
import { compileWithHost, HOST_OPTION } from './auto-host.js';
import { type BuildRules, openBuild } from './open-build.js';
import { type OptionTable, type TargetOption, valueIn } from './options.js';
import type { CompileRequest, Program, Target } from './target.js';
import { buildFiles, type KernelForms } from './write-build.js';

/** `Options` are its own options, and `Own` the fields that its simulator adds to the report. */
interface Descriptor<Tree extends ParameterTree, OwnManifest, Kernel, Options, Own>
  extends Pick<Target, 'description' | 'types' | 'steps'>,
    BuildRules<Tree, OwnManifest>,
    KernelForms<Kernel> {
  readonly directives?: Target['directives'];
  /** By default f32. */
  readonly real?: Target['real'];
  readonly options: OptionTable<Options>;
  readonly metrics?: Metrics<Own>;
  guide(): Promise<Guide<Own>>;
  /** Each of its options has been checked, or has its default. */
  compile(
    program: Program,
    machine: NamedMachine<ValuesOf<Tree>>,
    options: CompileRequest & Required<Options>,
  ): Promise<Compiled<OwnManifest, Kernel>>;
  /** For `--host auto`, to find at once the Funcs that `compile` would refuse one by one. By default it checks `types`. */
  funcCheck?(program: Program): Promise<FuncCheck>;
  /** Without one, `pimc tune` refuses the target. */
  searchSpace?(machine: ValuesOf<Tree>): Promise<SearchSpace>;
  /** Gives the simulator, which takes each kernel's assembly by its name. */
  simulator(): Promise<
    (manifest: OwnManifest, kernels: ReadonlyMap<string, string>, options: SessionOptions) => SimulationResult & Own
  >;
}

export function defineTarget<
  Tree extends ParameterTree,
  OwnManifest extends Manifest<ValuesOf<Tree> & AnyMachine>,
  Kernel,
  Options,
  Own,
>(descriptor: Descriptor<Tree, OwnManifest, Kernel, Options, Own>): Target {
  const {
    family,
    description,
    types,
    steps,
    real = 'f32',
    directives = [],
    metrics = NO_METRICS,
    searchSpace,
  } = descriptor;
  const table: Readonly<Record<string, TargetOption>> = { ...(descriptor.options as object), host: HOST_OPTION };
  return {
    ...{ name: family.target, description, presets: family.presets, types, real, directives, options: table, steps },
    // Only this target's reports reach these two, and those have its fields.
    metrics: metrics as Metrics,
    guide: descriptor.guide as () => Promise<Guide>,

    listMachine: ({ machine, set }) => listParameters(family.parameters, resolveMachine(family, machine, set).machine),

    async compile(given, request) {
      const { machine, set } = request;
      const options = { ...request, ...(withDefaults(table, request) as Required<Options>) };
      const named = resolveMachine(family, machine, set);
      const compile = (program: Program, hooks = {}) => descriptor.compile(program, named, { ...options, ...hooks });
      const abilities = async () => ({ name: family.target, types, check: await descriptor.funcCheck?.(given) });
      const { compiled, program, ...placed } =
        request.host === 'auto'
          ? await compileWithHost(given, request, abilities, compile)
          : { compiled: await compile(given), program: given, warnings: [] };
      const usual = (resolveMachine(family).machine as AnyMachine).tCK;
      const warnings = [...clockWarnings(usual, machine, set), ...placed.warnings, ...compiled.warnings];
      const roundingChoices: typeof compiled.roundingChoices = (ran) => {
        const own = compiled.roundingChoices(ran);
        return { ...own, asWritten: new Set([...hostFuncs(program.schedule), ...(own.asWritten ?? [])]) };
      };
      return { ...compiled, warnings, roundingChoices, files: buildFiles(compiled, program, descriptor) };
    },

    searchSpace: async ({ machine, set }) =>
      searchSpace?.(resolveMachine(family, machine, set).machine) ??
      refuse(`\`${family.target}\` has no schedules to search`),

    open(json, readText, options) {
      const { manifest, warnings, kernels, runHost } = openBuild(json, readText, options, descriptor);
      return {
        ...manifest,
        params: manifest.params.filter(({ isCounter }) => !isCounter),
        warnings,
        async simulate(session, work) {
          const simulate = await descriptor.simulator();
          return simulate({ ...manifest, ...work }, kernels, { ...session, runHost: runHost(session.maxSteps) });
        },
      };
    },
  };
}

function withDefaults(table: Readonly<Record<string, TargetOption>>, request: object): object {
  const entries = Object.entries(table).map(([name, option]) => {
    const value = valueIn(request, name) ?? option.default;
    if (!option.values.some((known) => known === value))
      refuse(`\`${name}\` is one of ${option.values.join(', ')}, not \`${value}\``);
    return [name, value];
  });
  return Object.fromEntries(entries);
}
