// Our HBM-PIM kernels beside Samsung's hand-written ones, and beside the results of the two papers.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { run } from '../dist/index.js';
import {
  atLeast,
  atMost,
  geometricMean,
  percent,
  printTable,
  printTargets,
  progress,
  times,
  whole,
} from './benchmarks.mjs';
import { baselineMs, node, path } from './processes.mjs';

const MEBI = 2 ** 20;
const example = (name) => new URL(`../examples/hbm-pim/${name}.pim`, import.meta.url);
const gemv = (M, K, theirs) => ({ name: `GEMV ${M} × ${K}`, file: 'gemv', defines: { M, K }, theirs });
const add = (size, theirs) => ({ name: `ADD ${size} Mi`, file: 'add', defines: { N: size * MEBI }, theirs });
/** With the cycles that Samsung's kernels take on its own simulator, under these timings. */
const GEMVS = [gemv(1024, 4096, 13166), gemv(2048, 4096, 13166), gemv(4096, 8192, 26312), gemv(8192, 8192, 51905)];
const ADDS = [add(2, 5926), add(4, 11806), add(8, 23185), add(16, 45941)];
const THEIR_TIMINGS = {
  'dram.tCL': 20,
  'dram.tCWL': 8,
  'dram.tRCDW': 10,
  'dram.tRAS': 33,
  'dram.tRRDL': 6,
  'dram.tWTRL': 9,
};
const NORMS = ADDS.map(({ name, defines }) => ({ name, file: 'batchnorm', defines: { N: defines.N / 64, C: 64 } }));

async function reportsOf(kernels, options) {
  const reports = [];
  for (const { name, file, defines } of kernels) {
    progress(name);
    const { report } = await run(readFileSync(example(file), 'utf8'), { defines, ...options });
    if (!['exact', 'within-bound'].includes(report.check.status)) throw new Error(`${name} fails its check`);
    reports.push(report);
  }
  progress('');
  return reports;
}
const gain = (slower, faster) => geometricMean(slower.map(({ cycles }, at) => cycles / faster[at].cycles));

const ROWS = [...GEMVS, ...ADDS];
const theirs = ROWS.map((row) => ({ cycles: row.theirs }));
const ours = await reportsOf(ROWS, { set: THEIR_TIMINGS });
const cautious = await reportsOf(ROWS, { set: { ...THEIR_TIMINGS, 'controller.opensAhead': false } });
printTable(
  ['kernel', "Samsung's cycles", 'ours', 'speed-up', 'over floor', 'ours, no row opened ahead', 'speed-up'],
  ROWS.map(({ name, theirs }, at) => [
    name,
    whole(theirs),
    whole(ours[at].cycles),
    times(theirs / ours[at].cycles),
    times(ours[at].cycles / ours[at].bound.cycles),
    whole(cautious[at].cycles),
    times(theirs / cautious[at].cycles),
  ]),
);

const ALL = [...ROWS, ...NORMS];
const plain = await reportsOf(ALL, {});
const variants = {};
for (const name of ['2x', '2ba', 'srw']) variants[name] = await reportsOf(ALL, { machine: `hbm-pim-${name}` });
const fenced = await reportsOf(ROWS, { ordering: 'fence' });
const [gemvsOf, addsOf] = [(reports) => reports.slice(0, 4), (reports) => reports.slice(4, 8)];
const overPlainHbm = (reports) => times(geometricMean(reports.map(({ plainHbm }) => plainHbm.speedUp)));
const overFences = gain(addsOf(fenced), addsOf(plain));
const waits = fenced.map(({ ordering }) => ordering.hostWaitCycles);
printTable(
  ['figure', 'ours', "the papers'"],
  [
    ['ADD over plain HBM, with fences', overPlainHbm(addsOf(fenced)), '1.6×'],
    ['ADD over plain HBM, with OrderLight', overPlainHbm(addsOf(plain)), ''],
    ['GEMV over plain HBM, with OrderLight', overPlainHbm(gemvsOf(plain)), ''],
    ['2× gains', percent(gain(plain, variants['2x']) - 1), 'about 40%'],
    ['2BA gains', percent(gain(plain, variants['2ba']) - 1), 'about 20%'],
    ['2BA gains, on ADD', percent(gain(addsOf(plain), addsOf(variants['2ba'])) - 1), ''],
    ['SRW gains', percent(gain(plain, variants.srw) - 1), 'about 10%'],
    ['SRW gains, on GEMV', percent(gain(gemvsOf(plain), gemvsOf(variants.srw)) - 1), 'about 25%'],
    ['OrderLight over fences, on ADD', times(overFences), '1.9× to 3.1×'],
    ['OrderLight over fences, on GEMV', times(gain(gemvsOf(fenced), gemvsOf(plain))), ''],
    [
      'Cycles that the host waits at a fence',
      `${whole(Math.min(...waits))} to ${whole(Math.max(...waits))}`,
      '165 to 245',
    ],
  ],
);

const baseline = baselineMs();
const command = ['--import', path('print-peak.mjs'), path('../dist/cli.js'), 'run', fileURLToPath(example('gemv'))];
const wholeRuns = Array.from({ length: 5 }, () => {
  const start = performance.now();
  const peakBytes = Number(
    node(...command, '-DM=8192', '-DK=8192')
      .trim()
      .split('\n')
      .at(-1),
  );
  return { ms: performance.now() - start, peakBytes };
});
const wholeMs = Math.min(...wholeRuns.map(({ ms }) => ms));
console.log(`Plain blur: ${whole(baseline)} ms. The whole run of GEMV 8192 × 8192: ${whole(wholeMs)} ms.\n`);

printTargets([
  atLeast(
    "Over Samsung's kernels, the least",
    Math.min(...ours.map(({ cycles }, at) => theirs[at].cycles / cycles)),
    1,
  ),
  atLeast("Over Samsung's kernels, geometric mean", gain(theirs, ours), 1.3),
  atLeast('OrderLight over fences, on ADD', overFences, 1.9),
  atMost('The whole run of GEMV 8192 × 8192, over plain blur', wholeMs / baseline, 3),
  atMost('Its peak GB', Math.max(...wholeRuns.map(({ peakBytes }) => peakBytes)) / 1e9, 1.5),
]);
