/** `-i` and `-o` with files that hold several arrays: archives, matrices and edge lists. */
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodeNpy, decodeNpz, decodeSafetensors, encodeNpy, encodeNpz, encodeSafetensors } from '../../src/index.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';
import { pimc } from '../helpers/cli.js';
import { scratchFolder } from '../helpers/scratch.js';
import { matrixMarket } from '../io/samples.js';

const vector = (...values: number[]) => arrayOf('f64', values);

const FILES = {
  'w.npz': encodeNpz({ w: vector(1, 2), b: vector(3, 4), gain: arrayOf('f64', [10], []) }),
  'w.safetensors': encodeSafetensors({ 'fc.w': arrayOf('bf16', [5, 6]), b: arrayOf('f16', [7, 8]) }),
  'one.npz': encodeNpz({ arr_0: vector(9, 8) }),
  'scipy.npz': encodeNpz({ format: vector(), shape: vector(), data: vector() }),
  'v.npy': encodeNpy(vector(-1, -2, -3)),
  'm.mtx': matrixMarket('coordinate real general', '2 3 3|2 1 0.1|1 3 300|1 1 2'),
  'b.mtx': matrixMarket('array real general', '2 1|0|4'),
  'wide.mtx': matrixMarket('coordinate pattern general', '1 3000 1|1 2050'),
  'm.txt': matrixMarket('coordinate integer general', '2 2 1|2 1 5'),
  ...Object.fromEntries(['g.txt', 'g.el', 'g.edges', 'g.tsv'].map((name) => [name, '2\t1\n0\t2\n0\t1\n'])),
};

/** In the words of a command, `@` stands for the folder of these files and of `p.pim`. */
function workspace(source: string) {
  const path = scratchFolder();
  for (const [name, content] of Object.entries({ ...FILES, 'p.pim': source })) writeFileSync(path(name), content);
  const command = (words: string) => pimc(...words.split(' ').map((word) => word.replace('@', `${path()}/`)));
  const outputs = () =>
    Object.fromEntries(
      Object.entries(decodeNpz(readFileSync(path('out.npz')))).map(([key, array]) => [key, valuesOf(array)]),
    );
  return { path, command, outputs };
}

/** Runs a program that copies each Input `a` to an Output `a_`. An Input is written as `f32 a(N)`. */
async function copy(inputs: string, flags: string, more = '') {
  const statements = [...inputs.matchAll(/(\w+) (\w+)\((.*?)\)/g)].map(([, type, name, extents]) => {
    const vars = extents.includes(',') ? 'x, y' : 'x';
    return `Input<${type}> ${name}(${extents}); Func ${name}_(${vars}) = ${name}(${vars}); Output ${name}_(${extents});`;
  });
  const { command, outputs } = workspace(statements.join('\n') + more);
  const { status, stderr } = await command(`run @p.pim -t reference -o @out.npz ${flags}`);
  return { stderr, values: status === 0 ? Object.values(outputs()).join('|') : undefined };
}

const CSR = 'i32 A_ptr(V + 1) i32 A_col(E)';

test.each([
  ['f32 w(N) i32 b(N)', '-i @w.npz', '1,2|3,4'],
  ['f32 fc_w(N) bf16 b(N)', '-i @w.safetensors', '5,6|7,8'],
  ['f32 w(N) f32 b(N)', '-i w=@w.safetensors:fc.w -i @w.npz', '5,6|3,4'],
  ['f32 w(N) f32 b(N)', '-i @w.npz -i b=@w.safetensors', '1,2|7,8'],
  ['f32 w(N) f32 c(N)', '-i @w.npz:w -i c=@one.npz', '1,2|9,8'],
  ['f32 a(N)', '-i @one.npz', '9,8'],
  ['f32 a(N)', '-i @w.npz:b', '3,4'],
  [`${CSR} u8 A_row(E) f64 A_val(E) f64 A(N, V)`, '-i A=@m.mtx', '0,2,3|0,2,0|0,0,1|2,300,0.1|2,0,300,0.1,0,0'],
  [`${CSR} f32 b(V)`, '-i @m.mtx -i b=@b.mtx', '0,2,3|0,2,0|0,4'],
  [`${CSR} f32 A_val(E)`, '-i A=@m.mtx -i A_val=@v.npy', '0,2,3|0,2,0|-1,-2,-3'],
  ['bool A(N, M) f32 b(M)', '-i @m.mtx -i @w.npz', '1,0,1,1,0,0|3,4'],
  [CSR, '-i A=@m.txt', '0,0,1|0'],
  [`${CSR} f32 A_val(E)`, '-i A=@g.txt', '0,2,2,3|1,2,1|1,1,1'],
  [CSR, '-i @g.txt', '0,2,2,3|1,2,1'],
  [CSR, '-i @g.edges', '0,2,2,3|1,2,1'],
  [CSR, '-i A=@g.tsv', '0,2,2,3|1,2,1'],
  ['i32 A(N, M)', '-i @g.el', '0,1,1,0,0,0,0,1,0'],
  ['i32 A(N, M)', '-i @g.txt', '2,1,0,2,0,1'],
  ['i32 A(2, E) f32 A_val(E)', '-i A=@g.txt -i A_val=@v.npy', '2,1,0,2,0,1|-1,-2,-3'],
])('%s with %s', async (inputs, flags, values) => {
  expect(await copy(inputs, flags)).toEqual({ stderr: '', values });
});

test.each([
  ['i32 A(V, V)', '-i @g.txt', /^0,1,1,0,0,0,0,1,0$/, 'read as an edge list'],
  ['bool A(N, M)', '-i A=@g.txt', /^0,1,1,0,0,0,0,1,0$/, 'read as an edge list'],
  [`${CSR} i32 A(N, M)`, '-i A=@g.txt', /^0,2,2,3\|1,2,1\|0,1,1/, 'read as an edge list'],
  ['i32 A(2, E) i32 A_val(E)', '-i A=@g.txt', /^2,1,0,2,0,1\|/, 'does not bind `A_val`'],
  ['f32 w(N) f32 bias(N)', '-i @w.npz', /^1,2\|/, 'has no array for `bias`'],
])('%s with %s gets a warning', async (inputs, flags, values, warning) => {
  expect(await copy(inputs, flags)).toEqual({
    stderr: expect.stringContaining(warning),
    values: expect.stringMatching(values),
  });
});

test.each([
  ['f32 p(N) f32 q(N)', '-i @w.npz', /no array that is named as an Input.*are w, b, gain, and the Inputs are p, q/s],
  ['f32 p(N)', '-i p=@w.npz', /has no array `p`.*w\.npz:key/s],
  ['f32 p(N)', '-i p=@w.npz:q', /has no array `q`/],
  ['f32 b(N)', '-i @w.npz -i @w.safetensors', /`b` is given twice/],
  ['f32 b(N)', '-i @absent.npz:b', /absent.npz: there is no such file/],
  ['f32 b(N)', '-i @w.npz:b -o @w.npz', /would overwrite/],
  ['f32 b(N)', '-i @w.npz -o @new.mtx', /read, but not written/],
  [CSR, '-i A=@scipy.npz', /mmwrite/],
  [CSR, '-i B=@m.mtx', /no Input for the matrix `B`/],
  [CSR, '-i A_col=@m.mtx', /`A_col` has 1 dimension.*-i A=/s],
  [`${CSR} i32 B_col(F)`, '-i @m.mtx', /say which matrix.*A, B/s],
  ['u8 A_val(E)', '-i @m.mtx', /the value 300, which u8 cannot hold/],
  ['f16 A_col(E)', '-i @wide.mtx', /the index 2049, which f16 cannot hold/],
])('%s with %s is refused', async (inputs, flags, cause) => {
  expect(await copy(inputs, flags)).toEqual({ stderr: expect.stringMatching(cause), values: undefined });
});

test('an archive sets a Param, unless -p does', async () => {
  const scaled = 'Param<f32> gain = 1; Func f(x) = gain * w(x); Output f(N);';
  expect((await copy('f32 w(N)', '-i @w.npz', scaled)).values).toBe('1,2|10,20');
  expect((await copy('f32 w(N)', '-i @w.npz -p gain=3', scaled)).values).toBe('1,2|3,6');
});

test('an archive may hold the Inputs of a block that does not run', async () => {
  const biased = 'const BIAS = 0; if (BIAS) { Input<f32> b(N); Func f(x) = b(x); Output f(N); }';
  expect(await copy('f32 w(N)', '-i @w.npz', biased)).toEqual({ stderr: '', values: '1,2' });
  expect(await copy('f32 w(N)', '-i @w.npz -D BIAS=1', biased)).toEqual({ stderr: '', values: '1,2|3,4' });
});

test('Outputs go to archives by name or all at once, and bf16 to any file', async () => {
  const { path, command, outputs } = workspace(
    'Func f(x) = bf16(x + 0.1f); Func g(x) = x; Func h() = 7; Output f(2); Output g(1); Output h();',
  );
  const flags = '-o f=@out.npz -o h=@out.npz -o @all.safetensors -o f=@f.npy -o f=@f.csv';
  expect((await command(`run @p.pim -t reference ${flags}`)).stderr).toBe('');
  const f = [0.10009765625, 1.1015625];
  expect(outputs()).toEqual({ f, h: [7] });
  const all = { f: arrayOf('bf16', f), g: arrayOf('i32', [0]), h: arrayOf('i32', [7], []) };
  expect(decodeSafetensors(readFileSync(path('all.safetensors')))).toEqual(all);
  expect(decodeNpy(readFileSync(path('f.npy')))).toEqual(arrayOf('f32', f));
  expect(readFileSync(path('f.csv'), 'utf8')).toBe('0.1\n1.1\n');
});

test('compile, sim, tune and sweep take the same flags', async () => {
  const { path, command, outputs } = workspace(`Input<i32> A_ptr(V + 1); Input<i32> c(V); Param<i32> gain;
    Func f(v) = gain * (A_ptr(v + 1) - A_ptr(v)) + c(v); Output f(V);`);
  const [data, machine] = ['-i A=@m.mtx -i @w.npz -i c=@w.safetensors:fc.w', '-t amc --set lanes=1'];
  const succeeds = async (words: string) => {
    const { status, stdout, stderr } = await command(words);
    expect([status, stderr]).toEqual([0, '']);
    return stdout;
  };
  await succeeds(`compile @p.pim ${data} ${machine} -p gain=1 -o @build`);
  await succeeds(`sim @build ${data} -o @out.npz`);
  expect(outputs()).toEqual({ f: [25, 16] });
  expect(await succeeds(`tune @p.pim ${data} ${machine} --trials 0`)).toContain('Tuned for f(2)');
  expect(JSON.parse(await succeeds(`sweep @p.pim ${data} ${machine} -j 1 --json`))).toMatchObject([{ status: 'ok' }]);
  await succeeds(`sweep @p.pim ${data} ${machine} -o @rows.csv --slurm @job.sh`);
  expect(readFileSync(path('job.sh'), 'utf8')).toContain(`--input=c=${path('w.safetensors')}:fc.w`);
});
