/**
 * Generators here are plain functions that ask `Choices` for named decisions, so each decision may depend on those
 * before it. The answers form a tree, which is what shrinks: any tree gives a valid value, and 0 is always simplest.
 */
import fc from 'fast-check';

interface Recipe {
  readonly picks: Record<string, number>;
  readonly parts: Record<string, Recipe>;
  readonly lists: Record<string, Recipe[]>;
}

const emptyRecipe = (): Recipe => ({ picks: {}, parts: {}, lists: {} });

/** A name asked for twice gets the same answer. */
export class Choices {
  /** Without `random`, the answers come from `given`. Either way they are recorded in `taken`. */
  constructor(
    private readonly random: fc.Random | undefined,
    private readonly given: Recipe = emptyRecipe(),
    readonly taken: Recipe = emptyRecipe(),
  ) {}

  int(name: string, min: number, max: number): number {
    this.taken.picks[name] ??= this.random?.nextInt(0, max - min) ?? this.given.picks[name] ?? 0;
    return Math.min(max, min + this.taken.picks[name]);
  }

  /** Shrinks towards 0. */
  signed(name: string, reach: number): number {
    const step = this.int(name, 0, 2 * reach);
    return step % 2 === 0 ? 0 - step / 2 : (step + 1) / 2;
  }

  pick<T>(name: string, options: readonly T[]): T {
    return options[this.int(name, 0, options.length - 1)];
  }

  /** The simplest option goes first. One of weight 0 or `false` is never chosen. */
  weighted<Option extends string>(name: string, weights: Record<Option, number | false>): Option {
    const options = Object.keys(weights) as Option[];
    const shares = options.map((option) => Number(weights[option]));
    this.taken.picks[name] ??= this.random ? drawShare(this.random, shares) : (this.given.picks[name] ?? 0);
    const index = this.taken.picks[name];
    return options[shares[index] > 0 ? index : shares.findIndex((share) => share > 0)];
  }

  chance(name: string, probability: number): boolean {
    return this.weighted(name, { no: 1 - probability, yes: probability }) === 'yes';
  }

  shuffled<T>(name: string, items: readonly T[]): T[] {
    const rest = [...items];
    return items.map((_, i) => rest.splice(this.int(`${name} ${i}`, 0, rest.length - 1), 1)[0]);
  }

  part(name: string): Choices {
    this.taken.parts[name] ??= emptyRecipe();
    return new Choices(this.random, this.given.parts[name], this.taken.parts[name]);
  }

  list(name: string, min: number, max: number): Choices[] {
    const given = this.given.lists[name] ?? [];
    const length = this.random?.nextInt(min, max) ?? Math.max(min, Math.min(max, given.length));
    this.taken.lists[name] ??= Array.from({ length }, emptyRecipe);
    return this.taken.lists[name].map((taken, i) => new Choices(this.random, given[i], taken));
  }
}

function drawShare(random: fc.Random, shares: readonly number[]): number {
  let rest = random.nextDouble() * shares.reduce((a, b) => a + b);
  return shares.findIndex((share) => {
    rest -= share;
    return rest < 0;
  });
}

function complexity({ picks, parts, lists }: Recipe): number {
  const items = Object.values(lists).flat();
  const below = [...Object.values(parts), ...items].map(complexity);
  return [...Object.values(picks), ...below].reduce((a, b) => a + b, items.length);
}

/** Every tree one edit simpler, the boldest edits first. */
function* simplerRecipes(recipe: Recipe): Generator<Recipe> {
  const { picks, parts, lists } = recipe;
  const withList = (name: string, items: Recipe[]): Recipe => ({ ...recipe, lists: { ...lists, [name]: items } });
  const withPart = (name: string, part: Recipe): Recipe => ({ ...recipe, parts: { ...parts, [name]: part } });
  for (const [name, items] of Object.entries(lists)) {
    for (let i = items.length - 1; i >= 0; i--) yield withList(name, items.toSpliced(i, 1));
  }
  for (const [name, part] of Object.entries(parts)) {
    yield withPart(name, emptyRecipe());
    // An operand takes the place of its operation.
    for (const inner of Object.values(part.parts)) yield withPart(name, inner);
  }
  for (const [name, pick] of Object.entries(picks)) {
    for (const lower of new Set([0, pick >> 1, (3 * pick) >> 2, pick - 1])) {
      if (lower >= 0 && lower < pick) yield { ...recipe, picks: { ...picks, [name]: lower } };
    }
  }
  for (const [name, items] of Object.entries(lists)) {
    for (const [i, item] of items.entries()) {
      for (const simpler of simplerRecipes(item)) yield withList(name, items.with(i, simpler));
    }
  }
  for (const [name, part] of Object.entries(parts)) {
    for (const simpler of simplerRecipes(part)) yield withPart(name, simpler);
  }
}

interface ShrinkState {
  readonly recipe: Recipe;
  /** The edit that last worked. Those before it have just failed, so they are tried again last. */
  readonly resumeAt: number;
}

/** Makes an arbitrary of a generator. Different trees may give equal values. */
export class Chosen<T> extends fc.Arbitrary<T> {
  constructor(private readonly build: (choices: Choices) => T) {
    super();
  }

  generate(random: fc.Random): fc.Value<T> {
    return this.valueFrom(new Choices(random), 0);
  }

  canShrinkWithoutContext(_value: unknown): _value is T {
    return false;
  }

  shrink(_value: T, context: unknown): fc.Stream<fc.Value<T>> {
    return fc.stream(this.simplerValues(context as ShrinkState));
  }

  private *simplerValues({ recipe, resumeAt }: ShrinkState): Generator<fc.Value<T>> {
    const edits = [...simplerRecipes(recipe)];
    const limit = complexity(recipe);
    for (let step = 0; step < edits.length; step++) {
      const position = (resumeAt + step) % edits.length;
      const choices = new Choices(undefined, edits[position]);
      const value = this.valueFrom(choices, position);
      if (complexity(choices.taken) < limit) yield value;
    }
  }

  private valueFrom(choices: Choices, resumeAt: number): fc.Value<T> {
    return new fc.Value(this.build(choices), { recipe: choices.taken, resumeAt } satisfies ShrinkState);
  }
}
