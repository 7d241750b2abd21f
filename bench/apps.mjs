// The applications of examples/apps on seeded data, and how a sparse product's cycles follow its entries.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../dist/index.js';
import { printTable, progress, times, whole } from './benchmarks.mjs';
import { node, path } from './processes.mjs';

const TARGETS = ['simb', 'amc'];
const VERTICES = [1024, 4096];
const MEAN_DEGREE = 8;
const ROWS = [4096, 65536];

const exampleOf = (name) => path(`../examples/apps/${name}.pim`);
const upTo = (count) => Array.from({ length: count }, (_, at) => at);

let state = 1;
function below(limit) {
  state = (Math.imul(state, 1103515245) + 12345) >>> 0;
  return Math.floor((state / 2 ** 32) * limit);
}

/** An undirected graph whose degrees follow a power law: each new vertex links to the ends of earlier links. */
function linksAmong(vertices) {
  const links = [[1, 0]];
  for (let vertex = 2; vertex < vertices; vertex++) {
    const ends = upTo(MEAN_DEGREE / 2).map(() => links[below(links.length)][below(2)]);
    for (const end of new Set(ends)) links.push([vertex, end]);
  }
  return links;
}

/** The graph as an edge list, and its Laplacian plus the identity in Matrix Market's format. */
function writeGraph(folder, vertices) {
  const links = linksAmong(vertices);
  const diagonal = upTo(vertices).map(() => 1);
  for (const end of links.flat()) diagonal[end]++;
  const entries = [
    ...links.map(([u, v]) => `${u + 1} ${v + 1} -1`),
    ...diagonal.map((d, v) => `${v + 1} ${v + 1} ${d}`),
  ];
  const head = ['%%MatrixMarket matrix coordinate real symmetric', `${vertices} ${vertices} ${entries.length}`];
  const [graph, matrix] = [join(folder, `${vertices}.el`), join(folder, `${vertices}.mtx`)];
  writeFileSync(graph, links.map(([u, v]) => `${u} ${v}\n${v} ${u}\n`).join(''));
  writeFileSync(matrix, [...head, ...entries, ''].join('\n'));
  return { graph, matrix };
}

function applicationRows(folder) {
  const runs = VERTICES.flatMap((size) => {
    const { graph, matrix } = writeGraph(folder, size);
    return [
      ['bfs', `${whole(size)} vertices`, '-i', `G=${graph}`],
      ['pagerank', `${whole(size)} vertices`, '-i', `G=${graph}`],
      ['cg', `${whole(size)} rows`, '-i', `A=${matrix}`],
      ['kmeans', `${whole(size)} points`, '-D', `N=${size}`],
      ['fft2d', `${Math.sqrt(size)}²`, '-D', `LOG=${Math.log2(size) / 2}`],
    ];
  }).sort(([a], [b]) => a.localeCompare(b));
  return runs.flatMap(([name, size, ...flags]) =>
    TARGETS.map((target) => {
      progress(`${name} ${size} ${target}`);
      const start = performance.now();
      const report = JSON.parse(node(path('../dist/cli.js'), 'run', exampleOf(name), '-t', target, '--json', ...flags));
      const seconds = ((performance.now() - start) / 1000).toFixed(1);
      return [name, size, target, report.iterations[0] ?? '', whole(report.cycles), report.check.status, seconds];
    }),
  );
}

async function productCycles(target, lengths) {
  const offsets = new Int32Array(lengths.length + 1);
  for (const [row, length] of lengths.entries()) offsets[row + 1] = offsets[row] + length;
  const columns = Int32Array.from({ length: offsets.at(-1) }, () => below(lengths.length));
  const source = readFileSync(exampleOf('csr'), 'utf8');
  const { report } = await run(source, { target, inputs: { A_ptr: offsets, A_col: columns } });
  if (report.check.status !== 'exact') throw new Error(`the check on ${target} gave \`${report.check.status}\``);
  return report.cycles;
}

async function productRows() {
  const rows = [];
  for (const target of TARGETS) {
    for (const count of ROWS) {
      progress(`csr ${count} ${target}`);
      const even = upTo(count).map(() => MEAN_DEGREE);
      const plain = await productCycles(target, even);
      const denser = await productCycles(
        target,
        even.map((length) => 4 * length),
      );
      const skewed = await productCycles(target, even.with(count / 3, count));
      rows.push([target, whole(count), whole(plain), times(denser / plain, 1), times(skewed / plain, 1)]);
    }
  }
  return rows;
}

const folder = mkdtempSync(join(tmpdir(), 'pimc-bench-'));
try {
  const [applications, products] = [applicationRows(folder), await productRows()];
  progress('');
  printTable(['example', 'size', 'target', 'trips', 'cycles', 'check', 'whole process, s'], applications);
  printTable(
    ['target', 'rows', `cycles, ${MEAN_DEGREE} entries a row`, 'four times the entries', 'one full row'],
    products,
  );
} finally {
  rmSync(folder, { recursive: true });
}
