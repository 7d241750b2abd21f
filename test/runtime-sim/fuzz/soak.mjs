// The long run of fuzz.test.ts: `node test/runtime-sim/fuzz/soak.mjs SECONDS [FIRST_SEED] [BUILD_FOLDER…]`.
// It prints each case that throws anything but a diagnostic, is slow, or raises the peak of memory much.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const TARGETS = ['simb', 'hbm-pim', 'amc'];
const SLOW_MS = 3000;
const HUNG_MS = 30_000;
const MUCH_KB = 300_000;
const here = (path) => fileURLToPath(new URL(path, import.meta.url));

if (isMainThread) await supervise(...process.argv.slice(2));
else await work(workerData);

async function supervise(seconds = 60, firstSeed = 0, ...folders) {
  const scratch = mkdtempSync(join(tmpdir(), 'pimc-fuzz-'));
  const bundle = join(scratch, 'cases.mjs');
  await (await import('esbuild')).build({
    stdin: {
      contents: "export * from './cases.ts'; export * from './loop-builds.ts'; export * from '../../../src/index.ts';",
      resolveDir: here('.'),
    },
    ...{ bundle: true, platform: 'node', format: 'esm', mainFields: ['module', 'main'], external: ['sharp'] },
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
    },
    outfile: bundle,
  });
  const end = Date.now() + 1000 * seconds;
  const counts = {};
  let seed = Number(firstSeed);
  while (Date.now() < end) {
    const worker = new Worker(here('soak.mjs'), { workerData: { bundle, folders, seed } });
    await new Promise((resolve) => {
      const stop = (problem) => {
        if (problem) console.log(`seed ${seed++}: ${problem}`);
        if (problem) process.exitCode = 1;
        clearTimeout(watchdog);
        worker.removeAllListeners('message').terminate().then(resolve);
      };
      const watchdog = setTimeout(() => stop('it hangs'), HUNG_MS);
      worker.on('error', (error) => stop(error.stack));
      worker.on('message', ({ kind, outcome, remark }) => {
        if (remark) console.log(`seed ${seed}, ${kind}: ${remark}`);
        counts[kind] ??= { ran: 0, input: 0, fault: 0 };
        counts[kind][outcome]++;
        seed++;
        if (Date.now() < end) watchdog.refresh();
        else stop();
      });
    });
  }
  rmSync(scratch, { recursive: true });
  console.table(counts);
}

async function work({ bundle, folders, seed }) {
  const { damaged, KINDS, loopBuild, outcomeOf, readBuildFolder } = await import(pathToFileURL(bundle));
  const read = (folder) => ({ ...readBuildFolder(folder) });
  const builds = folders.map(read);
  for (const target of folders.length === 0 ? TARGETS : [])
    builds.push(read(here(`../../fixtures/format-1/${target}/build`)), await loopBuild(target));
  for (; ; seed++) {
    const files = builds[Math.floor(seed / KINDS.length) % builds.length];
    const wanted = KINDS[seed % KINDS.length];
    const isThere = wanted === 'machine' || Object.keys(files).some((name) => name.endsWith(wanted));
    const kind = isThere ? wanted : KINDS[0];
    const [started, peak] = [performance.now(), process.resourceUsage().maxRSS];
    const outcome = await outcomeOf(damaged(files, kind, seed));
    const [ms, rise] = [performance.now() - started, process.resourceUsage().maxRSS - peak];
    const remark = (ms > SLOW_MS || rise > MUCH_KB) && `${outcome} after ${Math.round(ms)} ms, peak up ${rise} kB`;
    const { target, formatVersion } = JSON.parse(files['manifest.json']);
    parentPort.postMessage({ kind: `${target}, format ${formatVersion}: ${kind}`, outcome, remark });
  }
}
