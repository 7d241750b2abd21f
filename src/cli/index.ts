/** The command line: a thin layer over the API. */
import { Command, CommanderError, Option } from 'commander';
import { PimcError } from '../support/diagnostic.js';
import { type CompileFlags, compileCommand, runCommand, simCommand, targetsCommand } from './commands.js';
import { compilerFlags, dataFlags, executionFlags, machineFlags } from './flags.js';
import { EXIT, printDiagnostics, type Terminal } from './terminal.js';

/** Set by the build, from package.json. */
declare const PIMC_VERSION: string | undefined;

const COMMANDS = [
  {
    usage: 'compile <program>',
    description: 'compile a .pim program to a build folder, or print its assembly',
    action: compileCommand,
    flags: () => [
      new Option('-o, --out <folder>', 'write the build there'),
      new Option('--emit <what>', 'print the assembly, or the IR after each pass').choices(['asm', 'ir']),
      ...dataFlags(),
      ...machineFlags(),
      ...compilerFlags(),
    ],
  },
  {
    usage: 'run <program>',
    description: 'compile, simulate, check against the reference, and print a report',
    action: runCommand,
    flags: () => [
      ...dataFlags(),
      ...executionFlags(),
      new Option('--no-check', 'skip the reference'),
      ...machineFlags(),
      ...compilerFlags(),
    ],
  },
  {
    usage: 'sim <folder>',
    description: 'simulate a build folder',
    action: simCommand,
    flags: () => [...dataFlags(), ...executionFlags(), ...machineFlags()],
  },
  {
    usage: 'targets [name]',
    description: "list targets and presets, or one's parameters",
    action: targetsCommand,
    flags: () => [...machineFlags(), new Option('--json', 'print JSON')],
  },
];

/** Gives the exit status. */
export async function runCli(args: readonly string[], terminal: Terminal): Promise<number> {
  let status: number = EXIT.ok;
  const program = new Command('pimc')
    .description('A Halide-style compiler and cycle-level simulator for processing-in-memory machines.')
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.stdout.write(text),
      writeErr: (text) => terminal.stderr.write(text),
    })
    .showHelpAfterError('(`--help` lists the commands and their flags)');
  if (typeof PIMC_VERSION === 'string') program.version(PIMC_VERSION);
  for (const { usage, description, action, flags } of COMMANDS) {
    const command = program.command(usage).description(description);
    for (const flag of flags()) command.addOption(flag);
    command.action(async (operand: string, given: CompileFlags) => {
      status = await action(operand, given, terminal);
    });
  }
  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    return explain(error, terminal);
  }
}

function explain(error: unknown, terminal: Terminal): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  if (error instanceof PimcError) {
    printDiagnostics(terminal, error.diagnostics);
    return error.kind === 'fault' ? EXIT.failed : EXIT.input;
  }
  if (error instanceof RangeError && /allocation failed|allocate/i.test(error.message)) {
    printDiagnostics(terminal, [
      { severity: 'error', message: 'there is not enough memory', help: 'use smaller extents' },
    ]);
    return EXIT.input;
  }
  const trace = error instanceof Error ? error.stack : String(error);
  terminal.stderr.write(`pimc has a bug; please report this, with the program and the command:\n${trace}\n`);
  return EXIT.bug;
}
