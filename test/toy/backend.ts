/** Compiles element-wise i32 arithmetic on vectors of one length. Every Func is inlined, but for those on the host. */
import { manifestHead } from '../../src/backends/build.js';
import { BuildFiles } from '../../src/backends/build-files.js';
import { isOp } from '../../src/ir/expr.js';
import { attachSchedule, calleesOf, isOnHost } from '../../src/ir/scheduled.js';
import { outputArrayName } from '../../src/isa/arrays.js';
import { boundOf } from '../../src/isa/floor.js';
import { Simplifier } from '../../src/passes/exprs/simplify.js';
import { compulsoryWork } from '../../src/passes/work/compulsory-work.js';
import { getOrInsert } from '../../src/support/collections.js';
import { refuse } from '../../src/support/diagnostic.js';
import { sumOf } from '../../src/support/integers.js';
import { refuseUnsupported } from '../../src/support/unsupported.js';
import { REGISTERS } from './isa.js';

const cannot = (cause, { span }) => refuseUnsupported(`toy cannot run this: ${cause}`, { cause, span });

/** One kernel, which stores `result`. It loads each array that is not among the `inlined` Funcs. */
function selectKernel({ pipeline, regions }, result, inlined, fuse) {
  const [elements] = pipeline.outputs[0].extents;
  const names = [...pipeline.inputs, ...pipeline.funcs].map(({ name }) => name);
  const addressOf = (array) => {
    const box = regions.get(array.name).map(({ min, max }) => [min, max + 1]);
    if (`${box}` !== `0,${elements}`) cannot('its arrays are vectors of one length', array);
    return elements * names.indexOf(array.name);
  };
  const instructions = [];
  const emit = (instruction, expr) => {
    if (instructions.length === REGISTERS) cannot(`it has ${REGISTERS} registers`, expr);
    return instructions.push({ ...instruction, to: instructions.length, span: expr.span }) - 1;
  };
  const [registers, loaded] = [new Map(), new Map()];
  const select = (expr) => getOrInsert(registers, expr, () => selectNode(expr));
  function selectNode(expr) {
    const [a, b] = expr.args;
    if (expr.type !== 'i32') cannot('it has only i32', expr);
    if (expr.kind === 'const') return emit({ op: 'set', value: expr.value }, expr);
    if (expr.kind === 'call') {
      if (expr.args.length !== 1 || a.kind !== 'var') cannot('an element reads only its own place', expr);
      const func = inlined.find(({ name }) => name === expr.name);
      if (func) return selectFunc(func);
      return emit({ op: 'load', address: getOrInsert(loaded, expr.name, () => addressOf(expr)) }, expr);
    }
    if (fuse && isOp(expr, 'add') && isOp(a, 'mul'))
      return emit({ op: 'madd', a: select(a.args[0]), b: select(a.args[1]), c: select(b) }, expr);
    if (!['add', 'sub', 'mul'].some((op) => isOp(expr, op))) cannot('it only adds, subtracts and multiplies', expr);
    return emit({ op: expr.op, a: select(a), b: select(b) }, expr);
  }
  const selectFunc = ({ updates, value }) => (updates[0] ? cannot('it has no updates', updates[0]) : select(value));
  const store = { op: 'store', from: selectFunc(result), address: addressOf(result), span: result.span };
  return { instructions: [...instructions, store], loaded, store };
}

export const checkFunc = (program) => (func) => selectKernel(program, func, [], true);

export function compileToy(program, machine, { fuse }) {
  const pipeline = attachSchedule(program);
  const { outputs, funcs, iterations } = pipeline;
  if (iterations?.length) refuse('toy has no loops', { span: iterations[0].span, help: 'choose another target' });
  const onDevice = funcs.filter((func) => !isOnHost(func));
  const readOnHost = new Set(funcs.filter(isOnHost).flatMap((func) => [...calleesOf(func)]));
  const files = new BuildFiles();
  const steps = funcs.flatMap((func) => {
    if (isOnHost(func)) return files.addHostStage(func, pipeline, program.regions);
    const { name } = func;
    const wanted = outputs.some((output) => output.name === name) ? [outputArrayName(name)] : [];
    if (readOnHost.has(name)) wanted.push(name);
    if (wanted.length === 0) return [];
    const { instructions, loaded, store } = selectKernel(program, func, onDevice, fuse);
    return [
      ...[...loaded].map(([array, address]) => ({ kind: 'place', array, address })),
      { kind: 'kernel', kernel: files.addKernel('main', { instructions }), stage: name },
      ...wanted.map((array) => ({ kind: 'collect', array, address: store.address })),
    ];
  });

  const [{ operations, traffic }] = compulsoryWork(program, ['add'], new Simplifier());
  const accesses = sumOf(traffic.map((array) => array.elements));
  const manifest = {
    ...manifestHead('toy', machine, program.pipeline),
    elements: outputs[0].extents[0] ?? 1,
    steps,
    bound: boundOf({ issue: operations + accesses * machine.machine.accessCycles }),
  };
  return {
    manifest,
    kernels: files.kernels,
    hostPrograms: files.hostPrograms,
    warnings: [],
    roundingChoices: () => ({}),
  };
}
