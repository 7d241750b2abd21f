/** A random program of Funcs, States and loops, with the values that a direct reading of it gives. */
import type { Choices } from '../../differential/choices.js';
import { type Case, draws, ints } from '../case.js';
import { someCondition, someTerm } from './expressions.js';
import { type Action, someType, writeBoundary, writeFunc } from './funcs.js';
import {
  asInteger,
  CASTS,
  type Env,
  Listing,
  literal,
  named,
  type Readable,
  type Scope,
  SIDE,
  Table,
} from './terms.js';

const MAX_NESTING = 2;

/** The program's top level, or the body of a loop. */
class Block {
  readonly arrays: Readable[];
  readonly states: Table[];
  private readonly actions: Action[] = [];

  constructor(
    private readonly around: Scope,
    states: readonly Table[],
    private readonly depth: number,
  ) {
    this.arrays = [...around.arrays];
    this.states = [...states];
  }

  get scope(): Scope {
    return { ...this.around, arrays: [...this.arrays] };
  }

  run(env: Env): void {
    for (const action of this.actions) action(env);
  }

  writeStatements(statements: readonly Choices[]): void {
    for (const choices of statements) {
      const kind = choices.weighted('statement', {
        func: 5,
        boundary: 1.5,
        loop: this.depth < MAX_NESTING && 3 / (1 + 2 * this.depth),
      });
      if (kind === 'loop') this.writeLoop(choices.part('loop'));
      else this.add((kind === 'func' ? writeFunc : writeBoundary)(choices.part(kind), this.scope));
    }
  }

  private add({ func, run }: { func: Readable; run: Action }): Readable {
    this.arrays.push(func);
    this.actions.push(run);
    return func;
  }

  /** What a State is given: the text, and its cells. */
  private someValue(choices: Choices, state: Table, isNext: boolean): { text: string; cells(env: Env): number[][] } {
    const cast = CASTS[state.types[0]];
    const fitting = this.arrays.filter(({ rank, isTuple, isTotal }) => rank === state.rank && !isTuple && !isTotal);
    const kind = choices.weighted('value', { scalar: 1, known: fitting.length > 0 && 3, new: isNext && 6 });
    if (kind === 'scalar') {
      const term = someTerm(choices.part('scalar'), this.scope, 1);
      return { text: term.text, cells: (env) => Array(SIDE ** state.rank).fill([cast(term.at(env))]) };
    }
    const array = (
      kind === 'known'
        ? choices.pick('array', fitting.toReversed())
        : this.add(writeFunc(choices.part('func'), this.scope, state))
    ) as Table;
    const converted = (value: number): number => {
      const [[from], [to]] = [array.types, state.types];
      if (from !== 'f32' || to === 'f32' || to === 'bool')
        return to === 'f32' ? cast(value) : cast(from === 'f32' ? value : asInteger(from, value));
      const [lowest, highest] = SATURATED[to];
      return Math.max(lowest, Math.min(value, highest));
    };
    return { text: array.name, cells: () => array.cells.map(([value]) => [converted(value)]) };
  }

  private writeState(choices: Choices): Table {
    const { listing } = this.around;
    const state = new Table(listing.newName('s'), choices.pick('rank', [1, 1, 0, 2]), [someType(choices)]);
    const first = this.someValue(choices.part('first'), state, false);
    listing.lines.push(
      `State<${state.types[0]}> ${state.name}(${Array(state.rank).fill(SIDE).join(', ')}) = ${first.text};`,
    );
    this.add({ func: state, run: (env) => Object.assign(state, { cells: first.cells(env) }) });
    this.states.push(state);
    return state;
  }

  private writeLoop(choices: Choices): void {
    const { listing, scalars } = this.around;
    const known = this.states.filter((_, at) => choices.chance(`carries ${at}`, 0.5));
    const fresh = choices.list('states', known.length > 0 ? 0 : 1, 2).map((own) => this.writeState(own));
    const limit = choices.chance('a Param', 0.25) ? named('p') : literal(choices.pick('limit', [2, 3, 3, 1, 0]));
    const counter = named(listing.newName('t'));
    listing.lines.push(`iterate (${counter.text}, ${limit.text}) {`);
    const body = new Block({ ...this.scope, scalars: [counter, ...scalars] }, this.states, this.depth + 1);
    body.writeStatements(choices.list('body', 0, 2));
    const assignments = [...known, ...fresh].map((state, at) => {
      const value = body.someValue(choices.part(`next ${at}`), state, true);
      listing.lines.push(`${state.name} = ${value.text};`);
      return { state, value };
    });
    const until = choices.chance('until', 0.4) ? someCondition(choices.part('until'), body.scope) : undefined;
    if (until) listing.lines.push(`until (${until.text});`);
    listing.lines.push('}');

    this.actions.push((outer) => {
      for (let trip = 0; trip < limit.at(outer); trip++) {
        const env = { ...outer, [counter.text]: trip };
        body.run(env);
        const isLast = until?.at(env);
        const values = assignments.map(({ value }) => value.cells(env));
        for (const [at, { state }] of assignments.entries()) state.cells = values[at];
        if (isLast) break;
      }
    });
  }
}

/** A float that is cast to one of these stops at its ends. */
const SATURATED = { i32: [-(2 ** 31), 2 ** 31 - 1], u8: [0, 255], i16: [-32768, 32767], u32: [0, 2 ** 32 - 1] };

export function writeCase(choices: Choices): Case {
  const listing = new Listing();
  const given = [1, 2].map((rank) => {
    const input = new Table(listing.newName('a'), rank, ['i32']);
    input.cells = draws(SIDE ** rank, 23, rank + choices.int('seed', 0, 99)).map((value) => [value - 7]);
    listing.lines.push(`Input<i32> ${input.name}(${Array(rank).fill(SIDE).join(', ')});`);
    return input;
  });
  listing.lines.push('Param<i32> p;');
  const params = { p: choices.pick('p', [2, 3, 1, 0, -1]) };
  const top = new Block({ listing, arrays: given, vars: [], scalars: [named('p')], rvars: [], nest: [] }, [], 0);
  top.writeStatements([...choices.list('statements', 0, 3)]);
  top.writeStatements([choices.part('last')]);
  top.run(params);

  const tables = top.arrays.slice(given.length).filter((array) => array instanceof Table);
  const outputs = tables.filter((_, at) => at === tables.length - 1 || !choices.chance(`hidden ${at}`, 0.3));
  if (outputs.length === 0) return writeCase(choices.part('again'));
  for (const { name, rank } of outputs) listing.lines.push(`Output ${name}(${Array(rank).fill(SIDE).join(', ')});`);
  const expected = outputs.flatMap(({ name, types, isTuple, cells }) =>
    types.map((_, part) => [isTuple ? `${name}.${part}` : name, cells.map((cell) => cell[part])]),
  );
  return {
    name: 'a random program',
    source: listing.lines.join('\n'),
    inputs: Object.fromEntries(
      given.map(({ name, rank, cells }) => [name, ints(cells.flat(), Array(rank).fill(SIDE))]),
    ),
    params,
    expected: Object.fromEntries(expected),
  };
}
