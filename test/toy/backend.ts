/** Compiles element-wise i32 arithmetic on vectors of one length. Every Func is inlined. */
import { manifestHead } from '../../src/backends/build.js';
import { isOp } from '../../src/ir/expr.js';
import { outputArrayName } from '../../src/isa/arrays.js';
import { boundOf } from '../../src/isa/floor.js';
import { Simplifier } from '../../src/passes/exprs/simplify.js';
import { compulsoryWork } from '../../src/passes/work/compulsory-work.js';
import { getOrInsert } from '../../src/support/collections.js';
import { refuse } from '../../src/support/diagnostic.js';
import { sumOf } from '../../src/support/integers.js';
import { REGISTERS } from './isa.js';

const cannot = (cause, { span }) => refuse(`toy cannot run this: ${cause}`, { span, help: 'choose another target' });

export function compileToy(program, machine, { fuse }) {
  const { inputs, outputs, funcs } = program.pipeline;
  const arrays = [...inputs, ...outputs];
  const [elements] = outputs[0].extents;
  const misfit = arrays.find(({ type, extents }) => type !== 'i32' || `${extents}` !== `${elements}`);
  if (misfit) cannot('its arrays are i32 vectors of one length', misfit);
  const addressOf = (name) => elements * arrays.findIndex((array) => array.name === name);

  const instructions = [];
  const emit = (instruction, expr) => {
    if (instructions.length === REGISTERS) cannot(`it has ${REGISTERS} registers`, expr);
    return instructions.push({ ...instruction, to: instructions.length, span: expr.span }) - 1;
  };
  const registers = new Map();
  const select = (expr) => getOrInsert(registers, expr, () => selectNode(expr));
  function selectNode(expr) {
    const [a, b] = expr.args;
    if (expr.type !== 'i32') cannot('it has only i32', expr);
    if (expr.kind === 'const') return emit({ op: 'set', value: expr.value }, expr);
    if (expr.kind === 'call') {
      if (expr.args.length !== 1 || a.kind !== 'var') cannot('an element reads only its own place', expr);
      return inputs.some(({ name }) => name === expr.name)
        ? emit({ op: 'load', address: addressOf(expr.name) }, expr)
        : selectFunc(expr.name);
    }
    if (fuse && isOp(expr, 'add') && isOp(a, 'mul'))
      return emit({ op: 'madd', a: select(a.args[0]), b: select(a.args[1]), c: select(b) }, expr);
    if (!['add', 'sub', 'mul'].some((op) => isOp(expr, op))) cannot('it only adds, subtracts and multiplies', expr);
    return emit({ op: expr.op, a: select(a), b: select(b) }, expr);
  }
  function selectFunc(name) {
    const func = funcs.find((other) => other.name === name);
    return func.updates.length > 0 ? cannot('it has no updates', func.updates[0]) : select(func.value);
  }
  const stores = outputs.map(({ name, span }) => ({
    op: 'store',
    address: addressOf(name),
    from: selectFunc(name),
    span,
  }));

  const { operations, traffic } = compulsoryWork(program, ['add'], new Simplifier());
  const accesses = sumOf(traffic.map((array) => array.elements));
  const manifest = {
    ...manifestHead('toy', machine, program.pipeline),
    elements,
    steps: [
      ...inputs.map(({ name }) => ({ kind: 'place', array: name, address: addressOf(name) })),
      { kind: 'kernel', kernel: 'main', stage: outputs[0].name },
      ...outputs.map(({ name }) => ({ kind: 'collect', array: outputArrayName(name), address: addressOf(name) })),
    ],
    bound: boundOf({ issue: operations + accesses * machine.machine.accessCycles }),
  };
  const kernels = new Map([['main', { instructions: [...instructions, ...stores] }]]);
  return { manifest, kernels, hostPrograms: new Map(), warnings: [], roundingChoices: () => ({}) };
}
