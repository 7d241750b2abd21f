/** A random legal schedule: placements are the same for every target, and the profile shapes the loops. */
import type { Choices } from '../choices.js';
import type { TargetProfile } from '../profile.js';
import type { Definition, Func } from '../program/draft.js';
import type { Program } from '../program/index.js';
import { LoopNest } from './loop-nest.js';

/** How often one point of a kernel may evaluate an inlined Func. */
const MOST_COPIES = 40;

/** A loop that `compute_at` can name. */
interface Level {
  readonly func: string;
  readonly loop: string;
}

/** Of a definition: the loops that it runs in, innermost first, and how often each of their points evaluates it. */
interface Surroundings {
  readonly levels: readonly Level[];
  readonly copies: number;
}

export function writeSchedule(choices: Choices, program: Program, profile: TargetProfile): string[] {
  const density = choices.pick('density', [0, 0, 0.4, 0.7, 0.7, 1, 1]);
  if (density === 0) return [];
  const placed = new Map<Definition, Surroundings>();
  // Consumers first: where a Func may go depends on where they are.
  const statements = program.draft.funcs.toReversed().flatMap((func) => {
    const readers = [...placed].flatMap(([{ reads }, { levels, copies }]) => {
      const count = reads.get(func.name);
      return count ? [{ levels, copies: copies * count }] : [];
    });
    const uses = {
      levels: (readers[0]?.levels ?? []).filter(
        (level) => profile.hasComputeAt && readers.every(({ levels }) => levels.includes(level)),
      ),
      copies: readers.reduce((total, { copies }) => total + copies, 0),
    };
    const own = func.choices.part('schedule');
    const isNamed = density === 1 || own.chance('named', density);
    const placement = isNamed ? somePlacement(own, func, uses, program.outputs.has(func)) : 'unnamed';
    return scheduleFunc(own, func, placement, uses, profile, placed);
  });
  if (statements.length === 0) return [];
  return [`schedule ${profile.target} {`, ...statements.map((statement) => `  ${statement}`), '}'];
}

type Placement = ReturnType<typeof somePlacement> | 'unnamed';

function somePlacement(choices: Choices, func: Func, uses: Surroundings, isOutput: boolean) {
  const mayMove = !isOutput && !func.staysWhole && uses.copies <= MOST_COPIES;
  return choices.weighted('placement', {
    root: 8,
    implicit: 2,
    inline: mayMove && func.definitions.length === 1 && 3,
    at: mayMove && uses.levels.length > 0 && (func.definitions.length === 1 ? 9 : 3),
    host: 0.8,
  });
}

/** Gives its statements, and records in `placed` where its definitions run. */
function scheduleFunc(
  choices: Choices,
  { name, definitions }: Func,
  placement: Placement,
  uses: Surroundings,
  profile: TargetProfile,
  placed: Map<Definition, Surroundings>,
): string[] {
  if (placement === 'inline' || placement === 'host') {
    for (const definition of definitions)
      placed.set(definition, placement === 'inline' ? uses : { levels: [], copies: 1 });
    return [`${name}.${placement === 'inline' ? 'compute_inline' : 'compute_on_host'}();`];
  }
  const outside = placement === 'at' ? uses.levels.slice(choices.int('level', 0, uses.levels.length - 1)) : [];
  const statements = placement === 'root' ? [`${name}.compute_root();`] : [];
  if (placement === 'at') statements.push(`${name}.compute_at(${outside[0].func}, ${outside[0].loop});`);
  definitions.forEach((definition, stage) => {
    const nest = new LoopNest(definition.loops);
    if (placement !== 'unnamed' && definition.loops.length > 0) {
      profile.scheduleLoops(choices.part(`loops ${stage}`), nest, placement === 'at' ? 'at' : 'root');
    }
    const levels = [...nest.loops.map((loop) => ({ func: name, loop: loop.name })), ...outside];
    placed.set(definition, { levels, copies: placement === 'at' ? uses.copies : 1 });
    const subject = stage === 0 ? name : `${name}.update(${stage - 1})`;
    if (nest.directives.length > 0) statements.push(`${[subject, ...nest.directives].join('.')};`);
  });
  return statements;
}
