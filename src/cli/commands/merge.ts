import type { Command } from '../command.js';
import { checkOutputPaths } from '../output-paths.js';
import { type ResultsFlags, resultsFlags } from '../sweep/results-flags.js';
import { EXIT, printDiagnostics } from '../terminal.js';

export const mergeCommand: Command<ResultsFlags, [paths: string[]]> = {
  usage: 'merge <results...>',
  description: "join the results files of a sweep's shards, or folders of them, and report what is missing",
  flags: resultsFlags,

  async run([paths], flags, terminal) {
    const { checkResultsFlags, printRows, statusOf, writePlot } = await import('../sweep/results.js');
    const { merge } = await import('../../sweep/merge.js');
    const { checkPlot } = await import('../../sweep/plot.js');
    checkResultsFlags(flags);
    // The results may be merged into one of their own files.
    checkOutputPaths([flags.out, flags.plot], []);
    const { rows, missing, warnings } = await merge(paths, flags.out, flags.overwrite);
    printRows(rows, flags, terminal);
    printDiagnostics(terminal, [...warnings, ...missing]);
    if (flags.plot !== undefined) checkPlot(flags.plot, rows, flags);
    await writePlot(rows, flags);
    return missing.length > 0 ? EXIT.input : statusOf(rows);
  },
};
