/** Runs a host program on the arrays that the host holds, and costs it. */
import { type HostArray, type HostProgram, type HostStatement, shapeOf } from '../../isa/host/program.js';
import { allocateArray, type NdArray } from '../../support/nd-array.js';
import { elementAt, setElement } from '../../support/scalar-type.js';
import { faultError, RAISE_MAX_STEPS } from '../fault.js';
import { arithmeticFor } from './arithmetic.js';
import { certainSteps, maxHostSteps } from './steps.js';

export interface HostWork {
  readonly cycles: number;
  /** The array that it computed. */
  readonly result: string;
  readonly operations: number;
}

/**
 * Adds the program's result to `arrays`, and its crop if it has one. Each arithmetic step, load and store that runs is
 * one operation. The link's time is counted where arrays are placed and collected.
 */
export function runHostProgram(
  program: HostProgram,
  arrays: Map<string, NdArray>,
  params: ReadonlyMap<string, number>,
  { operationsPerCycle, maxSteps }: { readonly operationsPerCycle: number; readonly maxSteps?: number },
): HostWork {
  const { result, crop } = program;
  const machine = new Machine(program, arrays, params, maxHostSteps(maxSteps));
  machine.charge(certainSteps(program.body));
  if (!program.keeps) arrays.set(result.name, allocateArray(result.type, shapeOf(result)));
  machine.prepare(program.body)();
  if (crop) arrays.set(crop.name, machine.crop(crop.extents));
  const { operations } = machine;
  return { cycles: Math.ceil(operations / operationsPerCycle), result: result.name, operations };
}

function fault(program: HostProgram, cause: string, help?: string): never {
  throw faultError(`the host program for \`${program.result.name}\` stopped: ${cause}`, { help });
}

type Action = () => void;

/** Turns each statement into a closure once, so that running one looks nothing up. */
class Machine {
  operations = 0;
  private steps = 0;
  private readonly registers: Float64Array;

  constructor(
    private readonly program: HostProgram,
    private readonly arrays: ReadonlyMap<string, NdArray>,
    private readonly params: ReadonlyMap<string, number>,
    private readonly maxSteps: number,
  ) {
    this.registers = new Float64Array(program.registers);
  }

  /** Steps are counted before they run, so too many are refused at once. */
  charge(steps: number): void {
    this.steps += steps;
    if (this.steps > this.maxSteps)
      fault(this.program, `it takes more than ${this.maxSteps} steps`, `if it is meant to, ${RAISE_MAX_STEPS}`);
  }

  prepare(body: readonly HostStatement[]): Action {
    const actions = body.map((statement) => this.action(statement));
    const cost = body.filter(({ kind }) => kind === 'compute' || kind === 'load' || kind === 'store').length;
    return () => {
      this.operations += cost;
      for (let i = 0; i < actions.length; i++) actions[i]();
    };
  }

  crop(extents: readonly number[]): NdArray {
    const { box } = this.program.result;
    const whole = this.held(this.program.result);
    const fits = (extent: number, dim: number): boolean =>
      box[dim].min <= 0 && extent <= box[dim].min + box[dim].extent;
    if (extents.length !== box.length || !extents.every(fits)) fault(this.program, 'its crop is outside its result');
    const part = allocateArray(whole.dtype, extents.toReversed());
    const rowLength = extents[0] ?? 1;
    for (let start = 0; start < part.data.length; start += rowLength) {
      let [rest, from, stride] = [start, 0, 1];
      for (const [dim, { min, extent }] of box.entries()) {
        from += ((rest % extents[dim]) - min) * stride;
        rest = Math.floor(rest / extents[dim]);
        stride *= extent;
      }
      part.data.set(whole.data.subarray(from, from + rowLength), start);
    }
    return part;
  }

  private action(statement: HostStatement): Action {
    const { registers, program } = this;
    const assign =
      (to: number, value: number): Action =>
      () => {
        registers[to] = value;
      };
    switch (statement.kind) {
      case 'const':
        return assign(statement.to, Number(statement.value));
      case 'param':
        return assign(
          statement.to,
          this.params.get(statement.name) ?? fault(program, `there is no Param \`${statement.name}\``),
        );
      case 'compute': {
        const {
          to,
          op,
          type,
          operandType,
          args: [a, b = a, c = a],
        } = statement;
        const compute = arithmeticFor(op, type, operandType) ?? fault(program, `${type} has no operation \`${op}\``);
        return () => {
          registers[to] = compute(registers[a], registers[b], registers[c]);
        };
      }
      case 'load': {
        const { to } = statement;
        const array = [program.result, ...program.reads].find(({ name }) => name === statement.array);
        if (!array) fault(program, `it loads from \`${statement.array}\`, which is not among its reads`);
        const [{ data }, index] = [this.held(array), this.indexer(array, statement.at)];
        return () => {
          registers[to] = elementAt(array.type, data, index());
        };
      }
      case 'store': {
        const { from } = statement;
        const [{ dtype, data }, index] = [this.held(program.result), this.indexer(program.result, statement.at)];
        return () => {
          setElement(dtype, data, index(), registers[from]);
        };
      }
      case 'loop': {
        const { counter, min, extent, count } = statement;
        const body = this.prepare(statement.body);
        const steps = 1 + certainSteps(statement.body);
        return () => {
          const trips = count === undefined ? extent : Math.min(registers[count], extent);
          if (count !== undefined && trips > 0) this.charge(trips * steps);
          for (let i = min; i < min + trips; i++) {
            registers[counter] = i;
            body();
          }
        };
      }
      case 'if': {
        const { condition } = statement;
        const body = this.prepare(statement.body);
        const steps = certainSteps(statement.body);
        return () => {
          if (!registers[condition]) return;
          this.charge(steps);
          body();
        };
      }
    }
  }

  private held(wanted: HostArray): NdArray {
    const array = this.arrays.get(wanted.name) ?? fault(this.program, `the host holds no array \`${wanted.name}\``);
    if (array.dtype === wanted.type && `${array.shape}` === `${shapeOf(wanted)}`) return array;
    return fault(
      this.program,
      `\`${wanted.name}\` is ${array.dtype} (${array.shape}), not ${wanted.type} (${shapeOf(wanted)})`,
    );
  }

  private indexer({ name, box }: HostArray, at: readonly number[]): () => number {
    const { registers, program } = this;
    if (at.length !== box.length) fault(program, `\`${name}\` has ${box.length} dimensions, not ${at.length}`);
    return () => {
      let index = 0;
      for (let dim = box.length - 1; dim >= 0; dim--) {
        const { min, extent } = box[dim];
        const offset = registers[at[dim]] - min;
        if (offset >>> 0 !== offset || offset >= extent) {
          fault(
            program,
            `coordinate ${offset + min} in dimension ${dim} of \`${name}\` is outside [${min}, ${min + extent - 1}]`,
          );
        }
        index = index * extent + offset;
      }
      return index;
    };
  }
}
