// How time and memory grow: a whole run on each target at the usual size, at ten times the pixels, and at ten times the
// stages. Each runs in a process of its own, so that its peak memory is its own. Name targets to run only those.
import { printTable, progress, times, whole } from './benchmarks.mjs';
import { node, path } from './processes.mjs';

// Every stage is stored and repeats its own edge, so that ten times the stages are ten times the work.
const STENCILS = `const SIDE = 1, STAGES = 1;
Input<f32> in(SIDE, SIDE);
def blur(f, x, y) = (f(max(x - 1, 0), y) + 2 * f(x, y) + f(x, min(y + 1, SIDE - 1))) / 4;
Func stage[0](x, y) = in(x, y);
for (s = 1; s <= STAGES; s++) {
    Func stage[s](x, y) = blur(stage[s - 1], x, y);
    stage[s].compute_root();
}
Func out(x, y) = stage[STAGES](x, y);
Output out(SIDE, SIDE);
`;

// HBM-PIM runs no stencil, so it gets element-wise stages, each of which is stored.
const BLENDS = `const SIDE = 1, STAGES = 1;
Input<f16> in(SIDE, SIDE);
Func stage[0](x, y) = in(x, y);
for (s = 1; s <= STAGES; s++) {
    Func stage[s](x, y) = stage[s - 1](x, y) / 2 + in(x, y);
    stage[s].compute_root();
}
Func out(x, y) = stage[STAGES](x, y);
Output out(SIDE, SIDE);
`;

const STAGES = 32;
const WORKLOADS = {
  simb: { source: STENCILS, side: 512 },
  'hbm-pim': { source: BLENDS, side: 512 },
  amc: { source: STENCILS, side: 256 },
};
const PHASES = ['compile', 'load', 'simulate', 'check'];

/** In the child process. */
async function measure(target, side, stages) {
  const { run } = await import('../dist/index.js');
  const start = performance.now();
  const { report } = await run(WORKLOADS[target].source, { target, defines: { SIDE: side, STAGES: stages } });
  const totalMs = performance.now() - start;
  if (report.check.status !== 'exact') throw new Error(`the check on ${target} gave \`${report.check.status}\``);
  console.log(JSON.stringify({ wallMs: report.wallMs, totalMs, peakBytes: process.resourceUsage().maxRSS * 1024 }));
}

function rowsOf(target) {
  const { side } = WORKLOADS[target];
  const sizes = [
    [side, STAGES],
    [Math.round(side * Math.sqrt(10)), STAGES],
    [side, 10 * STAGES],
  ];
  const results = sizes.map((size) => {
    progress(`${target} ${size.join(' ')}`);
    return JSON.parse(node(path('scaling.mjs'), '--measure', target, ...size.map(String)));
  });
  const [usual] = results;
  return results.map(({ wallMs, totalMs, peakBytes }, at) => [
    target,
    `${sizes[at][0]}²`,
    sizes[at][1],
    ...PHASES.map((phase) => whole(wallMs[phase])),
    whole(totalMs),
    times(totalMs / usual.totalMs, 1),
    whole(peakBytes / 2 ** 20),
    times(peakBytes / usual.peakBytes, 1),
  ]);
}

const args = process.argv.slice(2);
if (args[0] === '--measure') {
  await measure(args[1], Number(args[2]), Number(args[3]));
} else {
  const unknown = args.find((target) => !Object.hasOwn(WORKLOADS, target));
  if (unknown) {
    console.error(`no target \`${unknown}\`; choose from ${Object.keys(WORKLOADS).join(', ')}`);
    process.exit(2);
  }
  const rows = (args.length > 0 ? args : Object.keys(WORKLOADS)).flatMap(rowsOf);
  progress('');
  const header = ['target', 'pixels', 'stages', ...PHASES.map((phase) => `${phase}, ms`), 'all, ms', 'growth'];
  printTable([...header, 'peak, MiB', 'growth'], rows);
}
