/** A build's kernels and host programs, each under a name that is safe for a file on any system. */

import type { Func, Pipeline, Regions } from '../ir/pipeline.js';
import type { ScheduledFunc } from '../ir/scheduled.js';
import type { HostProgram } from '../isa/host/program.js';
import type { HostStep } from '../isa/manifest.js';
import { compileHostStage } from './host/index.js';

export class BuildFiles<Kernel> {
  readonly kernels = new Map<string, Kernel>();
  readonly hostPrograms = new Map<string, HostProgram>();
  /** For each name that is taken, in lower case, the last number that was put after it. */
  private readonly taken = new Map<string, number>();

  /** Gives the name that it got. */
  addKernel(wanted: string, kernel: Kernel): string {
    const name = this.take(wanted);
    this.kernels.set(name, kernel);
    return name;
  }

  /** Compiles a Func for the host, and gives the step that runs it. */
  addHostStage(func: Func & Partial<ScheduledFunc>, pipeline: Pipeline, regions: Regions): HostStep {
    const { origin: stage = func.name, placement, inlined } = func;
    const cause = placement?.kind === 'host' && placement.cause;
    const program = this.take(func.name);
    this.hostPrograms.set(program, compileHostStage(func, pipeline, regions));
    return { kind: 'host', program, stage, ...(cause && { cause }), ...(!!inlined?.length && { inlined }) };
  }

  private take(wanted: string): string {
    const plain =
      wanted
        .replace(/[^A-Za-z0-9_.]+/g, '_')
        .replace(/_(?=\.|$)/g, '')
        .slice(0, 80) || 'kernel';
    let name = plain;
    let number = this.taken.get(plain.toLowerCase()) ?? 1;
    while (this.taken.has(name.toLowerCase())) name = `${plain}.${++number}`;
    this.taken.set(name.toLowerCase(), 1).set(plain.toLowerCase(), number);
    return name;
  }
}
