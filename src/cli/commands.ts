/** What each command does. Each gives its exit status. */
import { matchNames } from '../api/bindings.js';
import { compile } from '../api/compile.js';
import type { Job } from '../api/job.js';
import { findTarget, REFERENCE, TARGETS } from '../api/registry.js';
import { prepareRun } from '../api/run.js';
import { openBuild, prepareSimulation } from '../api/simulate.js';
import type { Target } from '../api/target.js';
import { checkArrayPath, encodeArray } from '../io/arrays.js';
import { readBuildFolder, writeBuildFolder } from '../io/build-folder.js';
import { writeFiles } from '../io/files.js';
import { table } from '../report/format.js';
import { printReportJson, type ReferenceReport, type Report } from '../report/report.js';
import { describeMismatch, printReport } from '../report/text.js';
import { refuse } from '../support/diagnostic.js';
import { present } from '../support/invariant.js';
import type { Flags } from './flags.js';
import { machineOptions, readInputs, readSource } from './options.js';
import { createProgress, type Progress } from './progress.js';
import { EXIT, printDiagnostics, type Terminal } from './terminal.js';

export interface CompileFlags extends Flags {
  readonly out?: string;
  readonly emit?: 'asm' | 'ir';
}

export async function compileCommand(file: string, flags: CompileFlags, terminal: Terminal): Promise<number> {
  const { source, options } = await readSource(file, flags, terminal);
  const emit = flags.emit ?? (flags.out === undefined ? 'asm' : undefined);
  const printPass = (name: string, print: () => string) =>
    terminal.stdout.write(`// ---- ${name} ----\n${print().trimEnd()}\n\n`);
  const { files, warnings } = await compile(source, { ...options, onPass: emit === 'ir' ? printPass : undefined });
  printDiagnostics(terminal, warnings);
  const { out } = flags;
  if (out !== undefined) uninterrupted(() => writeBuildFolder(out, files));
  if (emit === 'asm') {
    const names = Object.keys(files).filter((name) => name.endsWith('.asm'));
    terminal.stdout.write(names.map((name) => `; ---- ${name} ----\n${files[name]}`).join('\n'));
  }
  return EXIT.ok;
}

export async function runCommand(file: string, flags: Flags, terminal: Terminal): Promise<number> {
  const { source, options } = await readSource(file, flags, terminal);
  const progress = await createProgress(terminal.stderr);
  return finish(await prepareRun(source, { ...options, onProgress: progress?.update }), flags, terminal, progress);
}

export async function simCommand(folder: string, flags: Flags, terminal: Terminal): Promise<number> {
  const build = openBuild({ files: readBuildFolder(folder) }, { ...machineOptions(flags), target: flags.target });
  const inputs = await readInputs(build.inputs, flags, terminal);
  const progress = await createProgress(terminal.stderr);
  const options = {
    inputs,
    params: Object.fromEntries(flags.param ?? []),
    seed: flags.seed,
    maxSteps: flags.maxSteps,
    onProgress: progress?.update,
  };
  return finish(prepareSimulation(build, options), flags, terminal, progress);
}

async function finish(
  job: Job<Report | ReferenceReport>,
  flags: Flags,
  terminal: Terminal,
  progress?: Progress,
): Promise<number> {
  printDiagnostics(terminal, job.warnings);
  const destinations = matchNames('Output', job.outputs, flags.output ?? []);
  const taken = new Set<string>();
  for (const [{ name, extents }, path] of destinations) {
    const real = checkArrayPath(path, name, extents.toReversed());
    if (taken.has(real)) refuse(`two outputs would be written to ${path}`);
    taken.add(real);
  }

  const { outputs, report, warnings = [] } = await job.execute().finally(progress?.stop);
  printDiagnostics(terminal, warnings);
  const mismatch = report.check.status === 'failed' ? report.check.mismatch : undefined;
  if (mismatch) {
    const help = destinations.length > 0 ? 'no output was written; `--no-check` writes them as they are' : undefined;
    printDiagnostics(terminal, [{ ...describeMismatch(mismatch), help }]);
  } else {
    const files: [string, Uint8Array][] = [];
    for (const [{ name }, path] of destinations) {
      const array = present(outputs.get(name), `the output ${name}`);
      files.push([path, await encodeArray(path, array, (warning) => printDiagnostics(terminal, [warning]))]);
    }
    if (files.length > 0) uninterrupted(() => writeFiles(files));
  }
  terminal.stdout.write(`${flags.json ? printReportJson(report) : printReport(report, outputs)}\n`);
  return mismatch ? EXIT.failed : EXIT.ok;
}

/** A signal with a listener waits for synchronous work, so an interrupt cannot stop a set of files half-way. */
function uninterrupted(write: () => void): void {
  const signals = ['SIGINT', 'SIGTERM'] as const;
  const wait = (): void => {};
  for (const signal of signals) process.on(signal, wait);
  try {
    write();
  } finally {
    for (const signal of signals) process.off(signal, wait);
  }
}

/** `name` is a target's or a preset's. */
export async function targetsCommand(name: string | undefined, flags: Flags, { stdout }: Terminal): Promise<number> {
  const options = machineOptions(flags);
  const print = (json: unknown, rows: string[][]) =>
    stdout.write(`${flags.json ? JSON.stringify(json, null, 2) : table(rows)}\n`);
  if (name === undefined && !flags.machine && !flags.set) {
    const rowsOf = ({ name, description, presets }: Target): string[][] => [
      [name, description],
      ...presets.map((preset) => [`  -m ${preset.name}`, preset.description]),
    ];
    const reference = [REFERENCE, 'For `run` only: evaluates the algorithm, with no schedule and no machine.'];
    print(
      TARGETS.map(({ name, description, presets }) => ({ name, description, presets })),
      [...TARGETS.flatMap(rowsOf), reference],
    );
    return EXIT.ok;
  }
  const owner = TARGETS.find(({ presets }) => presets.some((preset) => preset.name === name));
  const target = owner ?? findTarget(name);
  const preset = owner && name;
  const usual = target.listMachine({ machine: preset });
  const listing = target
    .listMachine({ ...options, machine: preset ?? options.machine })
    .map((entry, i) => (entry.value === usual[i].value ? entry : { ...entry, origin: 'given' }));
  const rows = listing.map(({ key, value, unit, origin }) => [key, String(value), unit, origin]);
  print(listing, [['parameter', 'value', 'unit', 'origin'], ...rows]);
  return EXIT.ok;
}
