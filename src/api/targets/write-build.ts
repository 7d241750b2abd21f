/** The files of a build, other than its manifest. */
import type { Compiled } from '../../backends/build.js';
import type { FileContent } from '../../io/files.js';
import type { PrintedKernel } from '../../isa/printing.js';
import { printSourceMap } from '../source-map.js';
import type { Program } from '../target.js';

export interface KernelForms<Kernel> {
  printKernel(kernel: Kernel): PrintedKernel;
  encodeKernel(kernel: Kernel): FileContent;
}

export function buildFiles<Kernel>(
  { kernels, hostPrograms }: Compiled<unknown, Kernel>,
  { sources }: Program,
  { printKernel, encodeKernel }: KernelForms<Kernel>,
): Map<string, () => FileContent> {
  const files = new Map<string, () => FileContent>();
  for (const [name, kernel] of kernels) {
    const printed = printKernel(kernel);
    files.set(`${name}.asm`, () => printed.text);
    files.set(`${name}.asm.map`, () => printSourceMap(`${name}.asm`, printed, sources));
    files.set(`${name}.bin`, () => encodeKernel(kernel));
  }
  for (const [name, host] of hostPrograms) files.set(`${name}.host.json`, () => `${JSON.stringify(host, null, 1)}\n`);
  return files;
}
