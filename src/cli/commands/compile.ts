import { Option } from 'commander';
import { compile } from '../../api/compile.js';
import { checkBuildFolder, writeBuildFolder } from '../../io/build-folder.js';
import type { Command } from '../command.js';
import { filePath } from '../flag-values.js';
import { compilerFlags, dataFlags, type Flags, machineFlags } from '../flags.js';
import { readSource } from '../options.js';
import { uninterrupted } from '../signals.js';
import { EXIT, printDiagnostics } from '../terminal.js';

interface CompileFlags extends Flags {
  readonly out?: string;
  readonly emit?: 'asm' | 'ir';
}

export const compileCommand: Command<CompileFlags> = {
  usage: 'compile <program>',
  description: 'compile a .pim program to a build folder, or print its assembly',
  flags: () => [
    new Option('-o, --out <folder>', 'write the build there').argParser(filePath),
    new Option('--emit <what>', 'print the assembly, or the IR after each pass').choices(['asm', 'ir']),
    ...dataFlags(),
    ...machineFlags(),
    ...compilerFlags(),
  ],

  async run([file], flags, terminal) {
    const { source, options } = await readSource(file, flags, terminal);
    const { out } = flags;
    if (out !== undefined) checkBuildFolder(out);
    const emit = flags.emit ?? (out === undefined ? 'asm' : undefined);
    const printPass = (name: string, print: () => string) =>
      terminal.stdout.write(`// ---- ${name} ----\n${print().trimEnd()}\n\n`);
    const { files, warnings } = await compile(source, { ...options, onPass: emit === 'ir' ? printPass : undefined });
    printDiagnostics(terminal, warnings);
    if (out !== undefined) uninterrupted(() => writeBuildFolder(out, files));
    if (emit === 'asm') {
      const names = Object.keys(files).filter((name) => name.endsWith('.asm'));
      terminal.stdout.write(names.map((name) => `; ---- ${name} ----\n${files[name]}`).join('\n'));
    }
    return EXIT.ok;
  },
};
