// The AMC's kernels with default schedules, beside their targets and the paper's results.
import { readdirSync, readFileSync } from 'node:fs';
import { compile, run, simulate } from '../dist/index.js';
import { atLeast, atMost, percent, printTable, printTargets, progress, sourceOf, times, whole } from './benchmarks.mjs';
import { baselineMs, path } from './processes.mjs';

const baseline = baselineMs();

/** Integers in [0, count), scattered evenly and the same in every run. */
const scattered = (count, shape) => ({
  dtype: 'i32',
  shape,
  data: Int32Array.from(
    { length: shape[0] * shape[1] },
    (_, at) => (Math.imul(Math.imul(at, at + 1), 0x9e3779b1) >>> 8) % count,
  ),
});
/** Random data would crowd the indices into the first 256 nodes. */
const INDICES = {
  mesh: ({ N, V }) => ({ corner: scattered(V, [8, N]) }),
  spmv_ell: ({ N }) => ({ column: scattered(N, [7, N]) }),
};

async function measure(name, defines, { lanes = 32, affinity = 'quadrant', ...options } = {}) {
  progress(`${name} on ${lanes} lanes`);
  const { report } = await run(sourceOf(name), {
    target: 'amc',
    defines,
    inputs: INDICES[name]?.(defines),
    set: { lanes, affinity },
    ...options,
  });
  if (!['exact', 'within-bound'].includes(report.check.status)) throw new Error(`${name} fails its check`);
  return report;
}

/** Each lane gets the same work, whatever their number. */
const KERNELS = {
  daxpy: (lanes) => ({ N: lanes * 2 ** 17 }),
  dgemm: () => ({ N: 512 }),
  det: (lanes) => ({ N: lanes * 8192 }),
  mesh: (lanes) => ({ N: lanes * 2048, V: 68921 }),
  nekbone_ax: (lanes) => ({ E: lanes * 32 }),
  spmv_ell: (lanes) => ({ N: lanes * 8192 }),
};
const on = (name, lanes, options) => measure(name, KERNELS[name](lanes), { lanes, ...options });
const gigabytesASecond = ({ dram }) => dram.bytesPerSecond / 1e9;
const scaling = (many, one, lanes) => times((lanes * many.flopEfficiency) / one.flopEfficiency);

const [one, all, rows] = [{}, {}, []];
for (const name of Object.keys(KERNELS)) {
  [one[name], all[name]] = [await on(name, 1), await on(name, 32)];
  const listed = await on(name, 1, { pipeline: false });
  const [unaware, spread] = [await on(name, 32, { memoryAware: false }), await on(name, 32, { affinity: 'cube' })];
  rows.push([
    name,
    percent(one[name].flopEfficiency),
    percent(all[name].flopEfficiency),
    percent(spread.flopEfficiency),
    whole(gigabytesASecond(all[name])),
    percent(listed.cycles / one[name].cycles - 1),
    percent(1 - all[name].cycles / unaware.cycles),
  ]);
}
const eight = await on('daxpy', 8);
progress('');
printTable(
  [
    'kernel',
    'flop efficiency, 1 lane',
    '32 lanes',
    '32, no affinity',
    'GB/s',
    'pipelining gains',
    'memory-aware saves',
  ],
  rows,
);
printTable(
  ['figure', 'ours', "the paper's"],
  [
    ['DGEMM flop efficiency', percent(all.dgemm.flopEfficiency), '77% compiled, 83% by hand'],
    ['DGEMM, 32 lanes over 1', scaling(all.dgemm, one.dgemm, 32), '31.48×'],
    ['DGEMM power', `${(all.dgemm.energy.joules / all.dgemm.seconds).toFixed(1)} W`, 'about 10 W'],
    ['DAXPY', `${whole(gigabytesASecond(all.daxpy))} GB/s`, 'about 194 GB/s'],
    ['DAXPY, 8 lanes over 1', scaling(eight, one.daxpy, 8), '5×'],
    ['DAXPY, 32 lanes over 1', scaling(all.daxpy, one.daxpy, 32), '19.5×'],
    ['Pipelining gains', 'see above', '20% to 50%'],
    ['Memory-aware scheduling saves', 'see above', '15% to 65%'],
    ["MESH's efficiency over DET's", percent(all.mesh.flopEfficiency / all.det.flopEfficiency), '31%'],
    ['NEKBONE on one lane', percent(one.nekbone_ax.flopEfficiency), '13.2% to 16.8%'],
  ],
);

const dgemm = await compile(sourceOf('dgemm'), { target: 'amc', defines: KERNELS.dgemm() });
const simulateMs = Math.min(all.dgemm.wallMs.simulate, (await simulate(dgemm)).report.wallMs.simulate);
const compileTimes = [];
for (const name of readdirSync(path('../test/corpus')).filter((entry) => !entry.endsWith('.md'))) {
  if (!JSON.parse(readFileSync(path(`../test/corpus/${name}/case.json`), 'utf8')).targets.includes('amc')) continue;
  // A program that takes its size from its input gets that of the others.
  const defines = name === 'lang_meta' ? { W: 512, H: 512 } : {};
  let ms = Infinity;
  for (let round = 0; round < 3; round++) {
    const start = performance.now();
    await compile(sourceOf(name), { target: 'amc', defines });
    ms = Math.min(ms, performance.now() - start);
  }
  compileTimes.push({ name, ms });
}
const [slowest] = compileTimes.sort((a, b) => b.ms - a.ms);
console.log(
  `Plain blur: ${whole(baseline)} ms. Simulating DGEMM: ${whole(simulateMs)} ms. The slowest compilation, ${slowest.name}: ${whole(slowest.ms)} ms.\n`,
);
printTargets([
  atLeast('DGEMM flop efficiency, %', 100 * all.dgemm.flopEfficiency, 83),
  atLeast('DAXPY, GB/s', gigabytesASecond(all.daxpy), 194),
  atMost('Simulating DGEMM, over plain blur', simulateMs / baseline, 10),
  atMost('Compiling the slowest, over plain blur', slowest.ms / baseline, 5),
]);
