/** What `run` and `sim` share: check the output paths, do the long part, write and print. */

import type { Job } from '../api/job.js';
import type { ProfilingOptions } from '../api/types.js';
import { archiveFormatOf } from '../io/archives/formats.js';
import type { FileContent } from '../io/build-files.js';
import type { Warn } from '../io/convert.js';
import { writeFiles } from '../io/files.js';
import { printReportJson, type ReferenceReport, type Report } from '../report/report.js';
import { describeFailure, printReport } from '../report/text.js';
import { refuse } from '../support/diagnostic.js';
import { present } from '../support/invariant.js';
import { findTarget } from '../targets/registry.js';
import type { Flags } from './flags.js';
import { checkOutputPaths, pathsIn } from './output-paths.js';
import { destinationsOf, encodeDestination } from './outputs.js';
import type { Progress } from './progress.js';
import { uninterrupted } from './signals.js';
import { EXIT, printDiagnostics, type Terminal } from './terminal.js';

export function profilingOptions({ report, trace, traceUnit, traceWindow }: Flags): ProfilingOptions {
  if (trace === undefined && (traceUnit !== undefined || traceWindow !== undefined)) {
    refuse(`\`--trace-${traceWindow ? 'window' : 'unit'}\` chooses a part of a trace, but no trace is asked for`, {
      help: 'add `--trace trace.json`',
    });
  }
  return { page: report !== undefined, trace: trace !== undefined && { unit: traceUnit, ...traceWindow } };
}

/**
 * `sources` are the files of the program or the build. An array may replace an input array, as when a step is repeated,
 * but not an archive, whose other arrays would be lost.
 */
export function checkDestinations(sources: readonly string[], flags: Flags): void {
  const { report, trace, schedule, machine, output = [] } = flags;
  // Outputs may share an archive.
  const paths = output
    .map(([, path]) => path)
    .filter((path, at, all) => !archiveFormatOf(path) || all.indexOf(path) === at);
  const archives = pathsIn(flags.input).filter(archiveFormatOf);
  checkOutputPaths([...paths, report, trace], [...sources, schedule, machine, ...archives]);
  checkOutputPaths([report, trace], pathsIn(flags.input));
}

export async function finish(
  job: Job<Report | ReferenceReport>,
  flags: Flags,
  terminal: Terminal,
  progress?: Progress,
): Promise<number> {
  printDiagnostics(terminal, job.warnings);
  const destinations = destinationsOf(job.outputs, flags.output);

  const { outputs, report, page, trace, warnings = [] } = await job.execute().finally(progress?.stop);
  printDiagnostics(terminal, warnings);
  // These are written even if the check fails, since they help to find out why.
  const files: [string, FileContent][] = [];
  if (flags.report !== undefined) files.push([flags.report, present(page, 'the page')]);
  if (flags.trace !== undefined) files.push([flags.trace, present(trace, 'the trace')]);
  const failure = describeFailure(report.check);
  if (failure) {
    const remedy = report.check.reason === undefined ? '; `--no-check` writes them as they are' : '';
    const help = destinations.length > 0 ? `no output was written${remedy}` : undefined;
    printDiagnostics(terminal, [{ ...failure, help }]);
  } else {
    const warn: Warn = (warning) => printDiagnostics(terminal, [warning]);
    for (const destination of destinations)
      files.push([destination.path, await encodeDestination(destination, outputs, warn)]);
  }
  if (files.length > 0) uninterrupted(() => writeFiles(files));
  const metrics = report.machine === null ? undefined : findTarget(report.target).metrics;
  terminal.stdout.write(`${flags.json ? printReportJson(report) : printReport(report, outputs, metrics)}\n`);
  return failure ? EXIT.failed : EXIT.ok;
}
