/** A random legal schedule: placements are the same for every target, and the profile shapes the loops. */
import type { Choices } from '../choices.js';
import type { Placing, TargetProfile } from '../profile.js';
import type { Definition, Func } from '../program/draft.js';
import type { Program } from '../program/index.js';
import { LoopNest } from './loop-nest.js';

/** How often one point of a kernel may evaluate an inlined Func. */
const MAX_COPIES = 40;

const USUAL_PLACING: Placing = {
  densities: [0, 0, 0.4, 0.7, 0.7, 1, 1],
  weights: { root: 8, implicit: 2, inline: 3, at: 9, host: 0.8 },
};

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

/** Of a Func: the loops around each definition that reads it, and how often one point evaluates it. */
interface Uses {
  readonly readers: readonly (readonly Level[])[];
  readonly copies: number;
}

/** The definitions of a Func may each have a loop of one name, and `compute_at` names them all. */
const indexIn = (levels: readonly Level[], { func, loop }: Level): number =>
  levels.findIndex((level) => level.func === func && level.loop === loop);

const commonLevels = (readers: Uses['readers']): Level[] =>
  (readers[0] ?? []).filter((level) => readers.every((levels) => indexIn(levels, level) >= 0));

/** A level that holds every reader, then those that hold it wherever it occurs. */
function someLevels(choices: Choices, { readers }: Uses): Level[] {
  const candidates = commonLevels(readers);
  // The outermost loops are those over tiles, around all that the other directives do.
  const level = choices.pick('level', choices.chance('outermost', 0.4) ? candidates.slice(-1) : candidates);
  return commonLevels(readers.map((levels) => levels.slice(indexIn(levels, level))));
}

export function writeSchedule(choices: Choices, program: Program, profile: TargetProfile): string[] {
  const { densities, weights } = profile.placing ?? USUAL_PLACING;
  const density = choices.pick('density', densities);
  if (density === 0) return [];
  const { draft } = program;
  const outsideAll: Surroundings = { levels: [], copies: 1 };
  const placed = new Map<Definition, Surroundings>([[{ loops: [], reads: draft.loopReads }, outsideAll]]);
  // Consumers first: where a Func may go depends on where they are.
  const statements = draft.funcs.toReversed().flatMap((func) => {
    const readers = [...placed].flatMap(([{ reads, readsApart }, { levels, copies }]) => {
      const count = reads.get(func.name);
      return count ? [{ levels: readsApart ? [] : levels, copies: copies * count }] : [];
    });
    const uses = {
      readers: profile.hasComputeAt ? readers.map(({ levels }) => levels) : [],
      copies: readers.reduce((total, { copies }) => total + copies, 0),
    };
    const own = func.choices.part('schedule');
    const isNamed = density === 1 || own.chance('named', density);
    const isStored = program.outputs.has(func) || draft.stored.has(func.name);
    const placement = isNamed ? somePlacement(own, weights, func, uses, isStored) : 'unnamed';
    return scheduleFunc(own, func, placement, uses, profile, placed);
  });
  for (const [name, own] of draft.states)
    if (own.chance('on the host', 0.08)) statements.push(`${name}.compute_on_host();`);
  for (const name of Object.keys(draft.samples))
    if (draft.draws(choices, `resident ${name}`, 0.05)) statements.push(`${name}.resident();`);
  if (statements.length === 0) return [];
  return [`schedule ${profile.target} {`, ...statements.map((statement) => `  ${statement}`), '}'];
}

type Placement = ReturnType<typeof somePlacement> | 'unnamed';

function somePlacement(choices: Choices, weights: Placing['weights'], func: Func, uses: Uses, isStored: boolean) {
  const mayMove = !isStored && !func.staysWhole && uses.copies <= MAX_COPIES;
  return choices.weighted('placement', {
    ...weights,
    inline: mayMove && func.definitions.length === 1 && weights.inline,
    at: mayMove && commonLevels(uses.readers).length > 0 && weights.at / (func.definitions.length === 1 ? 1 : 3),
  });
}

/** Gives its statements, and records in `placed` where its definitions run. */
function scheduleFunc(
  choices: Choices,
  { name, definitions, types }: Func,
  placement: Placement,
  uses: Uses,
  profile: TargetProfile,
  placed: Map<Definition, Surroundings>,
): string[] {
  if (placement === 'inline' || placement === 'host') {
    const inlined = { levels: commonLevels(uses.readers), copies: uses.copies };
    for (const definition of definitions)
      placed.set(definition, placement === 'inline' ? inlined : { levels: [], copies: 1 });
    return [`${name}.${placement === 'inline' ? 'compute_inline' : 'compute_on_host'}();`];
  }
  const outside = placement === 'at' ? someLevels(choices, uses) : [];
  const statements = placement === 'root' ? [`${name}.compute_root();`] : [];
  if (placement === 'at') statements.push(`${name}.compute_at(${outside[0].func}, ${outside[0].loop});`);
  definitions.forEach((definition, stage) => {
    const nest = new LoopNest(definition.loops);
    if (placement !== 'unnamed' && definition.loops.length > 0) {
      profile.scheduleLoops(choices.part(`loops ${stage}`), nest, placement === 'at' ? 'at' : 'root');
    }
    // A Func of tuples stands for several, so nothing is computed at it.
    const levels = [...(types ? [] : nest.loops).map((loop) => ({ func: name, loop: loop.name })), ...outside];
    placed.set(definition, { levels, copies: placement === 'at' ? uses.copies : 1 });
    const subject = stage === 0 ? name : `${name}.update(${stage - 1})`;
    if (nest.directives.length > 0) statements.push(`${[subject, ...nest.directives].join('.')};`);
  });
  return statements;
}
