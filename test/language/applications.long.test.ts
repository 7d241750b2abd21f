/** The examples in examples/apps, run from files as a user would, against plain JavaScript. */
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compile, decodeNpy, encodeNpy, run } from '../../src/index.js';
import { valuesOf } from '../helpers/arrays.js';
import { pimc } from '../helpers/cli.js';
import { scratchFolder } from '../helpers/scratch.js';
import { draws, floats, ints, offsetsOf, range, total } from './case.js';

const pathOf = (name: string): string => `examples/apps/${name}.pim`;
const sourceOf = (name: string): string => readFileSync(pathOf(name), 'utf8');

/** `files` gives each input's file name and content. */
async function runExample(name: string, target: string, files: object, outputs: string[]) {
  const path = scratchFolder();
  const flags = Object.entries(files).flatMap(([input, [file, content]]) => {
    writeFileSync(path(file), content);
    return ['-i', `${input}=${path(file)}`];
  });
  const saved = outputs.flatMap((output) => ['-o', `${output}=${path(`${output}.npy`)}`]);
  const { status, stdout, stderr } = await pimc('run', pathOf(name), '-t', target, '--json', ...flags, ...saved);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const report = JSON.parse(stdout);
  expect(['exact', 'within-bound']).toContain(report.check.status);
  expect(report.host.work.filter((work) => !work.startsWith('transpose'))).toEqual([]);
  return { report, values: outputs.map((output) => valuesOf(decodeNpy(readFileSync(path(`${output}.npy`))))) };
}

const distance = (a: number[], b: number[]): number => Math.max(...a.map((value, at) => Math.abs(value - b[at])));

// A directed graph with a hub, vertices with no edges out, and some that nothing reaches.
const V = 203;
const ends = draws(900, V - 12, 3);
const pairs = [
  ...range(450).map((at) => [ends[2 * at], ends[2 * at + 1]]),
  ...range(90).map((to) => [7, 2 * to]),
  [V - 1, 0],
];
const edges = [...new Set(pairs.map((pair) => pair.join('\t')))].map((line) => line.split('\t').map(Number));
const graph = { G: ['graph.txt', `# from\tto\n${edges.map((edge) => edge.join('\t')).join('\n')}\n`] };
const linksOf = (u: number): number[] => edges.filter(([from]) => from === u).map(([, to]) => to);

describe.each(['simb', 'amc'])('on %s', (target) => {
  test('breadth-first search', async () => {
    const levels = range(V).map((v) => (v === 0 ? 0 : -1));
    const queue = [0];
    for (const u of queue) {
      for (const to of linksOf(u).filter((next) => levels[next] < 0)) {
        levels[to] = levels[u] + 1;
        queue.push(to);
      }
    }
    const { values, report } = await runExample('bfs', target, graph, ['distance']);
    expect(values[0]).toEqual(levels);
    expect(Math.max(...levels)).toBeGreaterThan(3);
    expect(report.iterations).toEqual([Math.max(...levels) + 1]);
  });

  test('PageRank', async () => {
    const links = range(V).map(linksOf);
    let rank = range(V).map(() => 1 / V);
    let trips = 0;
    for (let change = 1; change >= 1e-5; trips++) {
      const unlinked = total(rank.filter((_, u) => links[u].length === 0));
      const next = range(V).map(() => 0.15 / V + (0.85 * unlinked) / V);
      for (const [from, to] of edges) next[to] += (0.85 * rank[from]) / links[from].length;
      change = total(next.map((value, v) => Math.abs(value - rank[v])));
      rank = next;
    }
    const { values, report } = await runExample('pagerank', target, graph, ['rank']);
    expect(distance(values[0], rank)).toBeLessThan(2e-6);
    expect(Math.abs(report.iterations[0] - trips)).toBeLessThanOrEqual(1);
  });

  test('conjugate gradients', async () => {
    // The Laplacian of that graph, plus the identity. The file lists its lower triangle.
    const below = [...new Set(edges.filter(([u, v]) => u !== v).map(([u, v]) => Math.max(u, v) * V + Math.min(u, v)))];
    const links = below.map((place) => [Math.floor(place / V), place % V]);
    const diagonal = range(V).map((v) => 1 + links.filter((link) => link.includes(v)).length);
    const entries = [
      ...links.map(([u, v]) => [u + 1, v + 1, -1]),
      ...diagonal.map((value, v) => [v + 1, v + 1, value]),
    ];
    const lines = ['%%MatrixMarket matrix coordinate real symmetric', `${V} ${V} ${entries.length}`];
    const matrix = [...lines, ...entries.map((entry) => entry.join(' '))].join('\n');
    const solution = draws(V, 200, 9).map((value) => value / 100 - 1);
    const b = solution.map((value, v) => diagonal[v] * value);
    for (const [u, v] of links) [b[u], b[v]] = [b[u] - solution[v], b[v] - solution[u]];

    const files = { A: ['matrix.mtx', matrix], b: ['b.npy', encodeNpy(floats(b))] };
    const { values, report } = await runExample('cg', target, files, ['x']);
    expect(distance(values[0], solution)).toBeLessThan(5e-3);
    expect(report.iterations[0]).toBeGreaterThan(5);
    expect(report.iterations[0]).toBeLessThan(60);
  });

  test('k-means', async () => {
    const [N, D, K] = [777, 3, 8];
    const corners = draws(N, 8, 4);
    const points = draws(N * D, 1000, 5).map(
      (noise, at) => noise / 256 + 5 * ((corners[Math.floor(at / D)] >> (at % D)) & 1),
    );
    let centres = points.slice(0, K * D);
    let [cluster, trips] = [range(N).map(() => -1), 0];
    for (let hasMoved = true; hasMoved; trips++) {
      const nearest = range(N).map((i) => {
        const distances = range(K).map((k) =>
          total(range(D).map((d) => (points[i * D + d] - centres[k * D + d]) ** 2)),
        );
        return distances.indexOf(Math.min(...distances));
      });
      centres = centres.map((old, at) => {
        const members = range(N).filter((i) => nearest[i] === Math.floor(at / D));
        return members.length > 0 ? total(members.map((i) => points[i * D + (at % D)])) / members.length : old;
      });
      hasMoved = distance(nearest, cluster) > 0;
      cluster = nearest;
    }
    const files = { points: ['points.npy', encodeNpy(floats(points, [N, D]))] };
    const { values, report } = await runExample('kmeans', target, files, ['centres', 'cluster']);
    expect(values[1]).toEqual(cluster);
    expect(distance(values[0], centres)).toBeLessThan(1e-4);
    expect(trips).toBeGreaterThan(2);
    expect(report.iterations).toEqual([trips]);
  });

  test('the 2-D FFT', async () => {
    const N = 32;
    const [re, im] = [1, 2].map((seed) => draws(N * N, 200, seed).map((value) => value / 100 - 1));
    const expected = range(N * N).map((to) => {
      const angleOf = (from: number) => (-2 * Math.PI * ((to % N) * (from % N) + (to >> 5) * (from >> 5))) / N;
      const terms = re.map((a, from) => [a, im[from], Math.cos(angleOf(from)), Math.sin(angleOf(from))]);
      return [total(terms.map(([a, b, c, s]) => a * c - b * s)), total(terms.map(([a, b, c, s]) => a * s + b * c))];
    });
    const files = { re: ['re.npy', encodeNpy(floats(re, [N, N]))], im: ['im.npy', encodeNpy(floats(im, [N, N]))] };
    const { values } = await runExample('fft2d', target, files, ['out_re', 'out_im']);
    for (const part of [0, 1])
      expect(
        distance(
          values[part],
          expected.map((value) => value[part]),
        ),
      ).toBeLessThan(2e-4);
  });

  test('the code of a loop does not depend on its trips', async () => {
    const codeFor = async (limit: number) => {
      const { files } = await compile(sourceOf('cg').replace('(step, limit)', `(step, ${limit})`), { target });
      return Object.entries(files).filter(([name]) => name.endsWith('.asm'));
    };
    expect(await codeFor(2_000_000)).toEqual(await codeFor(20));
  });

  test("a sparse product's cycles follow its entries, and not its longest row", async () => {
    const rows = 4096;
    const cyclesOf = async (lengths: number[]) => {
      const nnz = total(lengths);
      const inputs = { A_ptr: ints(offsetsOf(lengths)), A_col: ints(draws(nnz, rows)), A_val: floats(draws(nnz, 5)) };
      const { report } = await run(sourceOf('csr'), { target, inputs });
      expect(['exact', 'within-bound']).toContain(report.check.status);
      return report.cycles;
    };
    const even = range(rows).map(() => 8);
    const [plain, skewed] = [await cyclesOf(even), await cyclesOf(even.with(1000, rows))];
    // In lock step the long row would take 512 times the trips of the others.
    expect(skewed / plain).toBeLessThan(6);
    expect((await cyclesOf(even.map(() => 64))) / plain).toBeGreaterThan(2);
  });
});

test.each(['simb', 'hbm-pim', 'amc'])('one source of `real` runs on %s', async (target) => {
  const [w, x] = [draws(96 * 37, 3, 1), draws(96, 3, 2)];
  const { outputs, report } = await run(sourceOf('matvec'), {
    target,
    inputs: { w: floats(w, [37, 96]), x: floats(x) },
  });
  expect(outputs.y.dtype).toBe(target === 'hbm-pim' ? 'f16' : 'f32');
  expect(valuesOf(outputs.y)).toEqual(range(37).map((m) => total(x.map((value, k) => value * w[96 * m + k]))));
  expect(report.stages.every(({ placement }) => placement === 'device')).toBe(true);
});
