// The speed of the emitted SIMB code and of pimc itself, against their targets. Name benchmarks to run only those.
import { atMost, BENCHMARKS, geometricMean, printTable, printTargets, progress, times, whole } from './benchmarks.mjs';
import { baselineMs, node, path } from './processes.mjs';

/** Cycles at 8K: the larger of 2 for each compulsory DRAM access, and 1 for each load, store or operation. */
const FLOORS = { brighten: 8100, shift: 8100, downsample: 7088, upsample: 8606, blur: 16200, stencil_chain: 587250 };
const SINGLE_STAGE_FLOORS = ['brighten', 'shift', 'downsample', 'upsample', 'blur'];

const names = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS;
const unknown = names.find((name) => !BENCHMARKS.includes(name));
if (unknown) {
  console.error(`no benchmark \`${unknown}\`; choose from ${BENCHMARKS.join(', ')}`);
  process.exit(2);
}

const quickestMs = (...args) =>
  Math.min(
    ...Array.from({ length: 5 }, () => {
      const start = performance.now();
      node(...args);
      return performance.now() - start;
    }),
  );

progress('baseline');
const baseline = baselineMs();
const emptyMs = quickestMs('-e', '');
const exampleMs = (side) =>
  quickestMs(path('../dist/cli.js'), 'run', path('../examples/blur.pim'), `-DW=${side}`, `-DH=${side}`);
const [smallMs, largerMs] = [exampleMs(128), exampleMs(512)];
const results = new Map(
  names.map((name) => {
    progress(name);
    return [name, JSON.parse(node(path('measure.mjs'), name))];
  }),
);
progress('');

const overFloor = (name) => results.get(name).report.cycles / FLOORS[name];
const compileMs = (name) => Math.min(...results.get(name).compileMs);
const simulateMs = (name) => Math.min(...results.get(name).simulateMs);
const gigabytes = (name) => results.get(name).peakBytes / 1e9;

console.log(
  `Plain blur: ${whole(baseline)} ms. \`node -e ""\`: ${whole(emptyMs)} ms. The blur example: ${whole(smallMs)} ms at 128 × 128, ${whole(largerMs)} ms at 512 × 512.\n`,
);
printTable(
  [
    'benchmark',
    'cycles',
    'over floor',
    'check',
    'compile ms (first)',
    'load ms',
    'simulate ms (first)',
    'check ms',
    'peak GB',
  ],
  [...results].map(
    ([
      name,
      {
        report,
        compileMs: [first],
      },
    ]) => [
      name,
      whole(report.cycles),
      name in FLOORS ? times(overFloor(name)) : '',
      report.check.status,
      `${whole(compileMs(name))} (${whole(first)})`,
      whole(report.wallMs.load),
      name === 'blur' ? `${whole(simulateMs(name))} (${whole(report.wallMs.simulate)})` : whole(simulateMs(name)),
      whole(report.wallMs.check),
      gigabytes(name).toFixed(2),
    ],
  ),
);

const worst = (measure) => Math.max(...BENCHMARKS.map(measure));
const TARGETS = [
  [
    'Cycles over floor, geometric mean of five',
    SINGLE_STAGE_FLOORS,
    () => geometricMean(SINGLE_STAGE_FLOORS.map(overFloor)),
    2,
  ],
  ['Cycles over floor, stencil_chain', ['stencil_chain'], () => overFloor('stencil_chain'), 2],
  ['Simulating blur, over plain blur', ['blur'], () => simulateMs('blur') / baseline, 2],
  [
    'Simulating all ten, over plain blur',
    BENCHMARKS,
    () => BENCHMARKS.reduce((sum, name) => sum + simulateMs(name), 0) / baseline,
    300,
  ],
  ['Compiling blur, over plain blur', ['blur'], () => compileMs('blur') / baseline, 0.5],
  ['Compiling the slowest, over plain blur', BENCHMARKS, () => worst(compileMs) / baseline, 5],
  ['Peak GB, blur', ['blur'], () => gigabytes('blur'), 2],
  ['Peak GB, the largest', BENCHMARKS, () => worst(gigabytes), 8],
  ['The blur example at 128 × 128, over `node -e ""`', [], () => smallMs / emptyMs, 10],
];
printTargets(
  TARGETS.filter(([, needs]) => needs.every((name) => results.has(name))).map(([what, , measure, most]) =>
    atMost(what, measure(), most),
  ),
);
if ([...results.values()].some(({ report }) => !['exact', 'within-bound'].includes(report.check.status)))
  process.exitCode = 1;
