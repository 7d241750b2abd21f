// Runs one benchmark at 8K in a process of its own, so that its peak memory is its own, and prints JSON.
import { compile, run } from '../dist/index.js';
import { definesOf, sourceOf } from './benchmarks.mjs';

const [name] = process.argv.slice(2);
const [source, defines] = [sourceOf(name), definesOf(name, 7680, 4320)];

const compileMs = [];
for (let n = 0; n < 5; n++) {
  const start = performance.now();
  await compile(source, { defines });
  compileMs.push(performance.now() - start);
}
const { report } = await run(source, { defines });
console.log(JSON.stringify({ report, compileMs, peakBytes: process.resourceUsage().maxRSS * 1024 }));
