/** The command line: a thin layer over the API. */
import { CommanderError, Command as Parser } from 'commander';
import { PimcError } from '../support/diagnostic.js';
import { isOutOfMemory } from '../support/out-of-memory.js';
import { type Command, UsageError } from './command.js';
import { compileCommand } from './commands/compile.js';
import { examplesCommand } from './commands/examples.js';
import { mergeCommand } from './commands/merge.js';
import { runCommand } from './commands/run.js';
import { simCommand } from './commands/sim.js';
import { sweepCommand } from './commands/sweep.js';
import { targetsCommand } from './commands/targets.js';
import { tuneCommand } from './commands/tune.js';
import { EXIT, printDiagnostics, type Terminal } from './terminal.js';

/** Set by the build, from package.json. */
declare const PIMC_VERSION: string | undefined;

const COMMANDS: readonly Command<object, readonly unknown[]>[] = [
  compileCommand,
  runCommand,
  simCommand,
  tuneCommand,
  sweepCommand,
  mergeCommand,
  targetsCommand,
  examplesCommand,
];

/** Gives the exit status. */
export async function runCli(args: readonly string[], terminal: Terminal): Promise<number> {
  let status: number = EXIT.ok;
  const program = new Parser('pimc')
    .description('A Halide-style compiler and cycle-level simulator for processing-in-memory machines.')
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.stdout.write(text),
      writeErr: (text) => terminal.stderr.write(text),
    })
    .showHelpAfterError('(`--help` lists the commands and their flags)');
  if (typeof PIMC_VERSION === 'string') program.version(PIMC_VERSION);
  for (const { usage, description, flags, run } of COMMANDS) {
    const command = program.command(usage).description(description);
    for (const flag of flags()) command.addOption(flag);
    command.action(async () => {
      status = await run(command.processedArgs, command.opts(), terminal);
    });
  }
  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    return explain(error, terminal);
  }
}

/** What a worker of a sweep runs in place of a command. */
export const serveSweep = async (parent: number): Promise<void> => (await import('../sweep/worker.js')).serve(parent);

function explain(error: unknown, terminal: Terminal): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  if (error instanceof UsageError) {
    printDiagnostics(terminal, [{ severity: 'error', message: error.message }]);
    return EXIT.usage;
  }
  if (error instanceof PimcError) {
    printDiagnostics(terminal, error.diagnostics);
    return error.kind === 'fault' ? EXIT.failed : EXIT.input;
  }
  if (isOutOfMemory(error)) {
    printDiagnostics(terminal, [
      { severity: 'error', message: 'there is not enough memory', help: 'use smaller extents' },
    ]);
    return EXIT.input;
  }
  const trace = error instanceof Error ? error.stack : String(error);
  terminal.stderr.write(`pimc has a bug; please report this, with the program and the command:\n${trace}\n`);
  return EXIT.bug;
}
