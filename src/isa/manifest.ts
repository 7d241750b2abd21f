/** What the manifest of every target holds. Each part is a schema, and its type is derived from that. */
import * as z from 'zod/mini';
import { productOf } from '../support/integers.js';
import { PARAM_OPERATIONS, type ParamFormula } from '../support/param-bound.js';
import { SCALAR_TYPES } from '../support/scalar-type.js';
import { MAX_ELEMENTS, TOO_LARGE } from './arrays.js';
import { machineSchema } from './parameter-schema.js';
import type { MachineFamily, ParameterTree, ValuesOf } from './parameters.js';
import { perAxis, type TypeOf } from './schema.js';

/** Version 2 added loops, `paramBounds`, inputs that are resident or have a `range`, and bf16. A build that needs none of them is of version 1. */
export const MANIFEST_VERSION = 2;

/** Schemas are built on demand, to keep them out of the start-up of commands that read no manifest. */
export function manifestPieces<Target extends string, Tree extends ParameterTree>(family: MachineFamily<Tree, Target>) {
  const natural = z.int().check(z.gte(0));
  const positive = z.int().check(z.gte(1));
  const amount = z.number().check(z.gte(0));
  const name = z.string().check(z.minLength(1));
  // These become paths in the build folder, and must not lead out of it.
  const fileName = z.string().check(z.regex(/^\w[\w.-]*$/, { error: 'expected a plain file name, with no folder' }));
  const type = z.enum(SCALAR_TYPES);
  /** Innermost first. */
  const extents = perAxis(positive).check(z.refine((list) => productOf(list) <= MAX_ELEMENTS, { error: TOO_LARGE }));
  const signature = { name, type, extents };
  /** The host itself sets one that `isCounter`, before each trip of its loop. */
  const param = { name, type, default: z.optional(z.number()), isCounter: z.optional(z.boolean()) };
  const operation = z.enum(Object.keys(PARAM_OPERATIONS) as (keyof typeof PARAM_OPERATIONS)[]);
  // `parseJson` has bounded how deep it nests.
  const formula: z.ZodMiniType<ParamFormula> = z.lazy(() =>
    z.union([z.number(), name, z.tuple([operation, formula, formula])]),
  );
  const steps = [
    // Runs `<kernel>.asm` until all its work has drained; its cycles count towards `stage`.
    z.object({ kind: z.literal('kernel'), kernel: fileName, stage: z.string() }),
    // Runs the loop program `<program>.host.json` on arrays that the host holds.
    z.object({
      kind: z.literal('host'),
      program: fileName,
      /** The Func that is on the host. */
      stage: z.optional(z.string()),
      /** Why, if no directive put it there. */
      cause: z.optional(z.string()),
      /** The Funcs that are computed as a part of it. */
      inlined: z.optional(z.array(z.string())),
      /** In place of a stage: what it does for one on the device, such as adding up partial sums. */
      work: z.optional(z.string()),
    }),
    // Repeats the steps up to its `endLoop`, at most `limit` times. That is a number, or the name of a param.
    z.object({ kind: z.literal('loop'), counter: name, limit: z.union([natural, name]) }),
    // The loop ends if the host's array `until` holds true.
    z.object({ kind: z.literal('endLoop'), until: z.optional(name) }),
  ] as const;
  const parts = z.array(
    z.object({ counter: z.optional(name), inner: z.array(name), amounts: z.record(z.string(), amount) }),
  );
  const common = {
    formatVersion: z.literal([1, MANIFEST_VERSION]),
    target: z.literal(family.target),
    /** The preset's or the file's name. */
    machineName: z.string(),
    machine: machineSchema(family.parameters) as z.ZodMiniType<ValuesOf<Tree>>,
    inputs: z.array(
      z.object({
        ...signature,
        feedsFloatSum: z.boolean(),
        feedsActivation: z.optional(z.boolean()),
        range: z.optional(z.object({ min: z.int(), max: z.int(), isAscending: z.optional(z.boolean()) })),
        isResident: z.optional(z.boolean()),
      }),
    ),
    /** The host holds each under its `outputArrayName`. */
    outputs: z.array(z.object(signature)),
    /** With loops, `cycles` is for the fewest trips, and `parts` give the floor of any run: see `floor.ts`. */
    bound: z.object({ cycles: amount, limitedBy: z.string(), parts: z.optional(parts) }),
    params: z.array(z.object(param)),
    paramBounds: z.optional(
      z.array(
        z.object({
          array: name,
          dimension: natural,
          lowest: formula,
          highest: formula,
          min: z.int(),
          max: z.int(),
          trips: z.optional(z.array(formula)),
        }),
      ),
    ),
  };
  return { natural, positive, amount, name, type, extents, signature, param, steps, parts, common };
}

type Pieces = ReturnType<typeof manifestPieces<string, ParameterTree>>;
type Common = TypeOf<z.ZodMiniObject<Omit<Pieces['common'], 'machine'>>>;

export type KernelStep = TypeOf<Pieces['steps'][0]>;
export type HostStep = TypeOf<Pieces['steps'][1]>;
export type LoopStep = TypeOf<Pieces['steps'][2 | 3]>;
export type Bound = Common['bound'];
/** What a manifest says of the algorithm's work. A target may add fields. */
export type Work = Pick<Common, 'bound'>;
export type ParamSignature = Common['params'][number];

/** A target adds its own kinds, which move data between the host and the device. */
export type StepOf<Transfer> = KernelStep | HostStep | LoopStep | Transfer;

/** The least that a target's own kind of step has. */
export interface AnyTransfer {
  readonly kind: string;
}

export const isKernelStep = (step: StepOf<AnyTransfer>): step is KernelStep => step.kind === 'kernel';
export const isHostStep = (step: StepOf<AnyTransfer>): step is HostStep => step.kind === 'host';

export const isLoopStep = (step: object): step is LoopStep =>
  'kind' in step && (step.kind === 'loop' || step.kind === 'endLoop');

/** For each step in a loop, the counter of the innermost one. A loop's own two steps are outside it. */
export function loopOfEachStep(steps: readonly StepOf<AnyTransfer>[]): Map<StepOf<AnyTransfer>, string> {
  const loops = new Map<StepOf<AnyTransfer>, string>();
  const open: string[] = [];
  for (const step of steps) {
    if (step.kind === 'endLoop') open.pop();
    if (open.length > 0) loops.set(step, open[open.length - 1]);
    if (isLoopStep(step) && step.kind === 'loop') open.push(step.counter);
  }
  return loops;
}

/** How the check reads a State between trips. It is no part of a build, and costs nothing. */
export interface Probe<Transfer extends AnyTransfer = AnyTransfer> {
  readonly counter: string;
  /** The State's `current` name. */
  readonly state: string;
  /** After the `steps`, the host holds the State under this name. A State that lies on the host needs none. */
  readonly array: string;
  readonly steps: readonly Transfer[];
}

/** The parameters that every machine has. */
export interface AnyMachine {
  readonly tCK: number;
  readonly host: { readonly bytesPerCycle: number; readonly operationsPerCycle: number };
}

export interface Manifest<Machine extends AnyMachine = AnyMachine, Transfer extends AnyTransfer = AnyTransfer>
  extends Common {
  readonly machine: Machine;
  readonly steps: readonly StepOf<Transfer>[];
}
