/** The option `host`, which every target has. */
import type { Abilities, HostPlacement } from '../backends/host/placement.js';
import type { CheckedProgram } from '../ir/scheduled.js';
import type { PassHooks } from '../passes/pass-list.js';
import type { Diagnostic } from '../support/diagnostic.js';
import { Unsupported } from '../support/unsupported.js';
import { oneOf } from './options.js';

const HOST_CHOICES = ['auto', 'never'] as const;

export interface HostOption {
  /** With `auto`, each Func that the machine cannot run goes to the host. */
  readonly host?: (typeof HOST_CHOICES)[number];
}

export const HOST_OPTION = oneOf('whether the host takes the Funcs that the machine cannot run', HOST_CHOICES, 'never');

/** Compiles until the machine refuses no Func. `onPass` hears of the last attempt only. */
export async function compileWithHost<Program extends CheckedProgram, Build>(
  given: Program,
  { onPass }: PassHooks,
  abilities: () => Promise<Abilities>,
  compile: (program: Program, hooks: PassHooks) => Promise<Build>,
): Promise<{ compiled: Build; program: Program; warnings: readonly Diagnostic[] }> {
  let placement: HostPlacement | undefined;
  for (;;) {
    const program = placement ? { ...given, schedule: placement.schedule } : given;
    let shown: [pass: string, text: string][] = [];
    try {
      const compiled = await compile(program, { onPass: onPass && ((pass, print) => shown.push([pass, print()])) });
      return { compiled, program, warnings: placement?.warnings ?? [] };
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      placement ??= new (await import('../backends/host/placement.js')).HostPlacement(given, await abilities());
      if (!placement.mend(error.limitations)) throw error;
      shown = [];
    } finally {
      for (const [pass, text] of shown) onPass?.(pass, () => text);
    }
  }
}
