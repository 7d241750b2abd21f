/** The end that `run` and `sim` share: check the output paths, do the long part, write and print. */
import { matchNames } from '../api/bindings.js';
import type { Job } from '../api/job.js';
import { checkArrayPath, encodeArray } from '../io/arrays.js';
import { writeFiles } from '../io/files.js';
import { printReportJson, type ReferenceReport, type Report } from '../report/report.js';
import { describeMismatch, printReport } from '../report/text.js';
import { refuse } from '../support/diagnostic.js';
import { present } from '../support/invariant.js';
import type { Flags } from './flags.js';
import type { Progress } from './progress.js';
import { uninterrupted } from './signals.js';
import { EXIT, printDiagnostics, type Terminal } from './terminal.js';

export async function finish(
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
