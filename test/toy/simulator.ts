/** Runs the toy's assembly, one instruction at a time. The core waits while its bank serves a load or a store. */
import { ProfileCollector } from '../../src/runtime-sim/recording/profile-collector.js';
import { Stats } from '../../src/runtime-sim/recording/stats.js';
import { Session } from '../../src/runtime-sim/session.js';
import { assembleKernel, REGISTERS, WORD_BYTES } from './isa.js';

const BANK_WORDS = 2 ** 20;
const OPERATIONS = { add: 1, sub: 1, mul: 1, madd: 2 };

export const footprint = ({ elements, inputs, outputs }) => ({
  deviceBytes: elements * (inputs.length + outputs.length) * WORD_BYTES,
  maxDeviceBytes: BANK_WORDS * WORD_BYTES,
  isResident: true,
  arrays: outputs,
});

export function simulateToy(manifest, sources, options) {
  const { elements, machine } = manifest;
  const session = new Session(manifest, sources, options);
  const bank = new Int32Array(BANK_WORDS);
  const registers = new Int32Array(REGISTERS);
  const model = {
    accessBytes: WORD_BYTES,
    picojoules: ({ dram }) => ({ dram: (dram.reads + dram.writes) * machine.accessEnergy }),
  };
  const total = new Stats(model);
  const peak = { operationsPerCycle: OPERATIONS.madd, bytesPerCycle: WORD_BYTES / machine.accessCycles };
  const profiler = options.profile ? new ProfileCollector('core', peak) : undefined;

  function execute({ op, to, from, address, value, a, b, c }, element) {
    if (op === 'store') bank[address + element] = registers[from];
    else if (op === 'load') registers[to] = bank[address + element];
    else if (op === 'set') registers[to] = value;
    else if (op === 'add') registers[to] = registers[a] + registers[b];
    else if (op === 'sub') registers[to] = registers[a] - registers[b];
    else registers[to] = Math.imul(registers[a], registers[b]) + (op === 'madd' ? registers[c] : 0);
  }

  function count({ op, span }, stats) {
    const isAccess = op === 'load' || op === 'store';
    const waiting = isAccess ? machine.accessCycles - 1 : 0;
    if (isAccess) stats.dram[op === 'load' ? 'reads' : 'writes']++;
    stats.operations += OPERATIONS[op] ?? 0;
    stats.addInstructions(op, isAccess ? 'memory' : 'computation', 1);
    stats.addStall('bank', waiting);
    stats.addTime(1 + waiting, 1);
    profiler?.lines.addRuns(span, 1, 1);
    profiler?.lines.addStall(span, 'bank', waiting);
  }

  return session.run({
    profiler,
    kernels: session.loadKernels(({ text, file }) => assembleKernel(text, file)),
    get now() {
      return total.cycles;
    },
    transfer({ kind, array, address }) {
      if (kind === 'place') {
        session.notePlacing(array, elements * WORD_BYTES);
        return bank.set(session.arrayNamed(array).data, address);
      }
      session.host.bytesOut += elements * WORD_BYTES;
      session.arrays.set(array, { dtype: 'i32', shape: [elements], data: bank.slice(address, address + elements) });
    },
    launch(step, { instructions }) {
      const stats = new Stats(model);
      for (let element = 0; element < elements; element++) {
        for (const instruction of instructions) {
          execute(instruction, element);
          count(instruction, stats);
        }
      }
      total.addLaunch(stats);
      profiler?.addLaunch(step, stats);
    },
    stallTotals: () => total.stallTotals(),
    results({ seconds }) {
      const figures = total.figures(seconds);
      return { ...figures, fusedShare: (figures.instructions.byKind.madd ?? 0) / figures.instructions.total };
    },
  });
}
