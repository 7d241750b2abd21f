import type { Diagnostic } from '../support/diagnostic.js';
import type { NdArray } from '../support/nd-array.js';
import type { Interface } from './bindings.js';
import type { Profiling, Result } from './types.js';

/** A run that is ready. All that can be refused quickly has been, and its outputs are known; the long part remains. */
export interface Job<Report> {
  readonly outputs: Interface['outputs'];
  readonly warnings: readonly Diagnostic[];
  execute(): Promise<Outcome<Report>>;
}

export interface Outcome<Report> extends Profiling {
  readonly outputs: ReadonlyMap<string, NdArray>;
  readonly report: Report;
  /** Those that only running shows. */
  readonly warnings?: readonly Diagnostic[];
}

export async function perform<Report>(job: Job<Report>, earlier: readonly Diagnostic[] = []): Promise<Result<Report>> {
  const { outputs, report, warnings = [], ...profiling } = await job.execute();
  return {
    outputs: Object.fromEntries(outputs),
    report,
    warnings: [...earlier, ...job.warnings, ...warnings],
    ...profiling,
  };
}

export class Stopwatch {
  private start = performance.now();

  /** Milliseconds since the last lap. */
  lap(): number {
    const { start } = this;
    this.start = performance.now();
    return this.start - start;
  }
}
