import { Option } from 'commander';
import { writeFiles } from '../../io/files.js';
import { count } from '../../report/format.js';
import { printReportJson } from '../../report/report.js';
import type { Command } from '../command.js';
import { filePath, integer } from '../flag-values.js';
import { compilerFlags, dataFlags, type Flags, machineFlags, maxStepsFlag } from '../flags.js';
import { readSource } from '../options.js';
import { checkOutputPaths, pathsIn } from '../output-paths.js';
import { createProgress } from '../progress.js';
import { interruptible, uninterrupted } from '../signals.js';
import { EXIT, printDiagnostics } from '../terminal.js';

interface TuneFlags extends Flags {
  readonly out?: string;
  readonly trials?: number;
}

export const tuneCommand: Command<TuneFlags> = {
  usage: 'tune <program>',
  description: 'search for a fast schedule, and write it for --schedule',
  flags: () => [
    new Option('-o, --out <file>', 'write the schedule there, and print a report').argParser(filePath),
    new Option('--trials <n>', 'how many schedules to try (default: 200)').argParser(integer),
    new Option('--seed <n>', 'for the search, and the random data of unbound inputs (default: 0)').argParser(integer),
    new Option('--json', 'print the schedule and the report as JSON'),
    ...dataFlags(),
    ...machineFlags(),
    ...compilerFlags(),
    maxStepsFlag(),
  ],

  async run([file], flags, terminal) {
    const { out, trials } = flags;
    const { source, options } = await readSource(file, flags, terminal);
    // The file of `--schedule` may be the output too, to go on from an earlier search.
    checkOutputPaths([out], [file, flags.machine, ...pathsIn(flags.input)]);
    const [{ tune }, { printSummary }] = await Promise.all([
      import('../../tune/tune.js'),
      import('../../tune/summary.js'),
    ]);
    const progress = await createProgress(terminal.stderr);

    await interruptible(async (signal) => {
      const { schedule, report, warnings } = await tune(source, {
        ...options,
        trials,
        signal,
        onProgress: ({ done, trials: all, bestCycles }) =>
          progress?.update(`trial ${done} of ${all}, best ${count(bestCycles)} cycles`, done / Math.max(1, all)),
      }).finally(progress?.stop);
      printDiagnostics(terminal, warnings);
      // Half a search must not replace what a whole one wrote.
      const path = signal.aborted ? undefined : out;
      if (signal.aborted) {
        printDiagnostics(terminal, [
          { severity: 'warning', message: 'interrupted: the best schedule so far is printed, and no file is written' },
        ]);
      }
      if (path !== undefined) uninterrupted(() => writeFiles([[path, schedule]]));
      const text = path === undefined ? schedule : `${printSummary(report)}\n`;
      terminal.stdout.write(flags.json ? `${printReportJson({ schedule, ...report })}\n` : text);
    });
    return EXIT.ok;
  },
};
