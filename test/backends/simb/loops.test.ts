/** What loops at run time cost, and where their work goes. `test/language` has their values. */
import { expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { ints, range } from '../../language/case.js';
import { ONE_VAULT, refusalOf, runExactly, SMALL } from './running.js';
import { CSR, matrixOf, PRODUCT } from './sparse-cases.js';

const filesOf = async (source: string, options = {}) => (await compile(source, { set: SMALL, ...options })).files;

/** The steps of a trip, as the kernels that they run or the arrays that they move. */
async function bodyOf(source: string): Promise<string[]> {
  const { steps } = JSON.parse((await filesOf(source))['manifest.json'] as string);
  const [first, last] = ['loop', 'endLoop'].map((kind) => steps.findIndex((step) => step.kind === kind));
  return steps.slice(first + 1, last).map((step) => step.kernel ?? `${step.kind} ${step.buffer.name}`);
}

const STATE = 'Input<i32> a(600); State<i32> s(600) = a;';

test('the code does not depend on the trips', async () => {
  const source = `const T = 2; ${STATE} iterate (step, T) { Func next(x) = s(x) * 3 + step; s = next; } Output s(600);`;
  const [few, many] = await Promise.all([2, 1e9].map((T) => filesOf(source, { defines: { T } })));
  const assembly = (files: object) => Object.entries(files).filter(([name]) => name.endsWith('.asm'));
  expect(assembly(many)).toEqual(assembly(few));
});

test('a State is updated in place, and what the loop leaves alone is copied before it', async () => {
  const body = await bodyOf(
    `${STATE} iterate (step, 9) { Func next(x) = s(x) + a(599 - x); until (step == 4); s = next; } Output s(600);`,
  );
  expect(body.toSorted()).toEqual(['collect until', 's.update0', 'until']);
});

test('a skipped row costs no trips', async () => {
  const source = `Input<i32> n(8); RDom u(0, 8); u.where(u != 3); RDom e(0, n(u));
    Func y() = 0; y() = y() * 3 + e; Output y();`;
  const instructionsWith = async (skipped: number): Promise<number> => {
    const n = ints(range(8).map((row) => (row === 3 ? skipped : 2)));
    return (await runExactly(source, { inputs: { n }, set: ONE_VAULT })).report.instructions.total;
  };
  expect(await instructionsWith(4000)).toBe(await instructionsWith(0));
});

test('lanes whose rows have ended request nothing, and independent words share a `sync`', async () => {
  const source = `Input<i32> n(64), a(3000), b(3000); RDom j(0, n(i)); Expr at = (j * 7 + n(i)) % 3000;
    Func y(i) = 0; y(i) = y(i) * 3 + a(at) * b(at); Output y(64);`;
  const countsOf = async (longest: number) => {
    const n = ints(range(64).map((row) => (row === 9 ? longest : 1)));
    return (await runExactly(source, { inputs: { n }, set: ONE_VAULT })).report.instructions.byKind;
  };
  const [short, long] = [await countsOf(1), await countsOf(11)];
  expect([long.req - short.req, long.sync - short.sync]).toEqual([20, 10]);
});

test('a search over a dynamic domain finds its extremum once, and not at each point', async () => {
  const source = 'Input<i32> a(64); Param<i32> n; RDom r(0, n); Func at() = argmin(r, a(r))[0]; Output at();';
  const instructionsFor = async (n: number): Promise<number> =>
    (await runExactly(source, { params: { n }, set: ONE_VAULT })).report.instructions.total;
  expect(await instructionsFor(64)).toBeLessThan(4 * (await instructionsFor(16)));
});

test('Table I has no loop that follows data', async () => {
  const { inputs } = matrixOf([1, 2]);
  expect(await refusalOf(PRODUCT, { inputs, set: { extensions: false } })).toMatchObject({
    message: expect.stringContaining('`y` has an RDom whose bounds are known only at run time'),
    help: expect.stringContaining('compute_on_host'),
  });
});

test('a dynamic loop inside staged loops is refused', async () => {
  const source = `${CSR} RDom j(0, x(i)); Func y(i) = sum(j); Func z(i) = y(i) + 1; Output z(N);
    z.split(i, io, ii, 4).parallel(io).load_pgsm(ii); y.compute_at(z, io);`;
  const { message } = await refusalOf(source, { inputs: matrixOf(range(16)).inputs });
  expect(message).toContain('cannot stage the loops that compute `y`');
});
