/** RDoms whose bounds are known only at run time, and Params as indices. */
import { type Case, draws, floats, ints, offsetsOf, range, total } from './case.js';

const lengths = draws(37, 6).with(5, 41).with(0, 0);
const ptr = offsetsOf(lengths);
const nnz = total(lengths);
const col = draws(nnz, 37, 2);
const val = draws(nnz, 9, 3).map((value) => value - 4);
const x = draws(37, 7, 4);
const entriesOf = (row: number) => range(lengths[row]).map((k) => ptr[row] + k);
const product = range(37).map((row) => total(entriesOf(row).map((at) => val[at] * x[col[at]])));

const CSR = `
  Input<i32> ptr(N + 1), col(NNZ), val(NNZ), x(N);
  def entry(j) = clamp(j, 0, NNZ - 1);
  def column(j) = clamp(col(entry(j)), 0, N - 1);`;
const ROW = 'RDom j(ptr(i), ptr(i + 1) - ptr(i));';
const NESTED = 'RDom u(0, N); RDom e(ptr(u), ptr(u + 1) - ptr(u));';
const csr = { ptr: ints(ptr), col: ints(col), val: ints(val), x: ints(x) };

const a = draws(40, 100, 5);
const counts = [3, -2, 0, 7, 1, -2147483648, 12, 2, 5];

export const DOMAIN_CASES: Case[] = [
  {
    name: 'a sparse product',
    source: `${CSR} ${ROW} Func y(i) = sum(val(entry(j)) * x(column(j))); Output y(N);`,
    inputs: csr,
    expected: { y: product },
  },
  {
    name: 'a sparse product in floats, as an update',
    source: `${CSR} ${ROW} Func y(i) = 0.5f; y(i) += f32(val(entry(j))) * f32(x(column(j))); Output y(N);`,
    inputs: csr,
    expected: { y: product.map((value) => value + 0.5) },
  },
  {
    name: 'a sparse product over nested RDoms',
    source: `${CSR} ${NESTED} Func y(i) = 0; y(u) += val(entry(e)) * x(column(e)); Output y(N);`,
    inputs: csr,
    expected: { y: product },
  },
  {
    name: 'a sparse matrix times a dense one',
    source: `${CSR} ${ROW} Func y(c, i) = sum(val(entry(j)) * (x(column(j)) + c)); Output y(3, N);`,
    inputs: csr,
    expected: {
      y: range(37).flatMap((i) => range(3).map((c) => product[i] + c * total(entriesOf(i).map((at) => val[at])))),
    },
  },
  {
    name: 'a scatter, whose outer condition skips rows',
    source: `${CSR} ${NESTED} u.where(x(u) > 2); e.where(val(entry(e)) != 1);
      Func y(i) = 0; y(column(e)) += val(entry(e)) * x(u); Output y(N);`,
    inputs: csr,
    expected: {
      y: range(37).map((to) =>
        total(
          range(37).flatMap((u) =>
            entriesOf(u).map((at) => (x[u] > 2 && col[at] === to && val[at] !== 1 ? val[at] * x[u] : 0)),
          ),
        ),
      ),
    },
  },
  {
    name: 'a scatter that keeps the last writer',
    source: `${CSR} ${NESTED} Func last(i) = -1; last(column(e)) = e; Output last(N);`,
    inputs: csr,
    expected: { last: range(37).map((to) => col.lastIndexOf(to)) },
  },
  {
    name: 'an ordered update of each row',
    source: `${CSR} ${ROW} Func hash(i) = i; hash(i) = hash(i) * 31 + val(entry(j)); Output hash(N);`,
    inputs: csr,
    expected: { hash: range(37).map((i) => entriesOf(i).reduce((hash, at) => (Math.imul(hash, 31) + val[at]) | 0, i)) },
  },
  {
    name: 'an outer condition that reads the updated Func, at each point',
    source: `${CSR} Func sums(i) = 0; ${NESTED} u.where(sums(u) < 3); sums(u) += 1 + 0 * e; Output sums(N);`,
    inputs: csr,
    expected: { sums: lengths.map((length) => Math.min(length, 3)) },
  },
  {
    name: 'an update whose reads go where the updated Func says',
    source: `Input<i32> a(40); RDom r(0, 5), s(0, 4);
      Func chase(i) = i; chase(i) = a(chase(i) % 40) + r;
      Func gated(i) = i; s.where(a(gated(i) % 40) > 30); gated(i) += s + 1; Output chase(9), gated(9);`,
    inputs: { a: ints(a) },
    expected: {
      chase: range(9).map((i) => range(5).reduce((at, r) => a[at % 40] + r, i)),
      gated: range(9).map((i) => range(4).reduce((at, s) => (a[at % 40] > 30 ? at + s + 1 : at), i)),
    },
  },
  {
    name: 'reductions over nested RDoms, together and in turn',
    source: `${CSR} ${NESTED} Func all() = sum(val(entry(e)) * x(u)); Func most() = maximum(sum(val(entry(e))));
      Output all(), most();`,
    inputs: csr,
    expected: {
      all: [total(range(37).flatMap((u) => entriesOf(u).map((at) => val[at] * x[u])))],
      most: [Math.max(...range(37).map((u) => total(entriesOf(u).map((at) => val[at]))))],
    },
  },
  {
    name: 'three levels of nesting',
    source: `${CSR} ${NESTED} RDom f(ptr(column(e)), ptr(column(e) + 1) - ptr(column(e)));
      Func loops(i) = 0; loops(u) += i32(column(f) == u); Output loops(N);`,
    inputs: csr,
    expected: {
      loops: range(37).map(
        (u) =>
          entriesOf(u)
            .flatMap((e) => entriesOf(col[e]))
            .filter((f) => col[f] === u).length,
      ),
    },
  },
  {
    name: 'extents under 1, and every kind of reduction',
    source: `Input<i32> a(40), n(9); RDom r(2, n(i)); Expr v = a(clamp(r, 0, 39));
      Func s(i) = sum(v); Func lo(i) = minimum(v); Func hi(i) = maximum(f32(v)); Func p(i) = product(f32(v % 2 + 1));
      Output s(9), lo(9), hi(9), p(9);`,
    inputs: { a: ints(a), n: ints(counts) },
    expected: (() => {
      const terms = counts.map((count) => a.slice(2, 2 + Math.max(0, count)));
      return {
        s: terms.map(total),
        lo: terms.map((some) => Math.min(2 ** 31 - 1, ...some)),
        hi: terms.map((some) => Math.max(...some)),
        p: terms.map((some) => some.reduce((all, value) => all * ((value % 2) + 1), 1)),
      };
    })(),
  },
  {
    name: 'bounds from Vars, which need no clamp',
    source: `Input<i32> a(40); RDom before(0, i), after(i, 40 - i);
      Func left(i) = sum(a(before)); Func right(i) = sum(a(after)); Output left(40), right(40);`,
    inputs: { a: ints(a) },
    expected: { left: range(40).map((i) => total(a.slice(0, i))), right: range(40).map((i) => total(a.slice(i))) },
  },
  {
    name: 'two dimensions, of which both have bounds from data',
    source: `Input<i32> a(8, 5), n(9); RDom r(1, clamp(n(i), 0, 7), 0, clamp(n(8 - i), 0, 5)); r.where(r.x != r.y);
      Func s(i) = sum(a(r.x, r.y)); Output s(9);`,
    inputs: { a: ints(a, [5, 8]), n: ints(counts) },
    expected: {
      s: range(9).map((i) =>
        total(
          range(40).map((at) =>
            ((x, y) => (x >= 1 && x <= counts[i] && y < counts[8 - i] && x !== y ? a[at] : 0))(at % 8, at >> 3),
          ),
        ),
      ),
    },
  },
  {
    name: 'a start from data, with a fixed extent',
    source: `Input<i32> a(40), n(9); RDom r(clamp(n(i), 0, 30), 4); Func s(i) = sum(a(r)); Output s(9);`,
    inputs: { a: ints(a), n: ints(counts) },
    expected: { s: counts.map((count) => total(a.slice(Math.max(count, 0), Math.max(count, 0) + 4))) },
  },
  {
    name: 'an extent from a Func',
    source: `Input<i32> a(40); RDom all(a); Func odd() = sum(a(all) % 2); RDom r(0, odd());
      Func marks(i) = 0; marks(clamp(r, 0, 39)) = a(clamp(r, 0, 39)); Output marks(40);`,
    inputs: { a: ints(a) },
    expected: { marks: a.map((value, at) => (at < total(a.map((each) => each % 2)) ? value : 0)) },
  },
  {
    name: 'Params as bounds, which hold together',
    source: `Input<f32> a(40); Param<i32> from, count; RDom r(from, count); Func s() = sum(a(r)); Output s();`,
    inputs: { a: floats(a) },
    params: { from: 31, count: 9 },
    expected: { s: [total(a.slice(31))] },
  },
  {
    name: 'a scan of as many points as a Param says',
    source: `Input<i32> a(40); Param<i32> n; RDom r(1, n - 1); Func s(i) = a(i); s(r) += s(r - 1); Output s(40);`,
    inputs: { a: ints(a) },
    params: { n: 17 },
    expected: { s: a.map((value, at) => (at < 17 ? total(a.slice(0, at + 1)) : value)) },
  },
  {
    name: 'Params as an offset and a stride',
    source: `Input<i32> a(8, 5); Param<i32> row, left; Param<u8> stride;
      Func twice(x, y) = 2 * a(x, y);
      Func crop(x) = twice(x + left, row); Func some(x) = a(x * i32(stride), 4 - row); Output crop(3), some(3);`,
    inputs: { a: ints(a, [5, 8]) },
    params: { row: 3, left: 5, stride: 3 },
    expected: { crop: range(3).map((x) => 2 * a[24 + 5 + x]), some: range(3).map((x) => a[8 + 3 * x]) },
  },
  {
    name: 'a narrow Param that indexes a Func, and a count with an offset',
    source: `Input<i32> a(40); Param<u8> at; Param<i32> n; RDom r(0, n); Func step(i) = a(i + 1) - a(i);
      Func one() = step(i32(at)); Func some() = sum(a(r + 4)); Output one(), some();`,
    inputs: { a: ints(a) },
    params: { at: 38, n: 36 },
    expected: { one: [a[39] - a[38]], some: [total(a.slice(4))] },
  },
  {
    name: 'a Param of 0 as the count of a loop that reads backwards',
    source: 'Input<i32> a(40); Param<i32> n; RDom r(0, n); Func last() = sum(a(39 - r)); Output last();',
    inputs: { a: ints(a) },
    params: { n: 0 },
    expected: { last: [0] },
  },
  {
    name: 'a Param that indexes a stored Func',
    source: `Input<i32> a(40); Param<i32> at; RDom r(1, 39); Func s(i) = a(i); s(r) += s(r - 1);
      Func one() = s(at); Func set(i) = a(i); set(at) = -1; Output one(), set(40);`,
    inputs: { a: ints(a) },
    params: { at: 39 },
    expected: { one: [total(a)], set: a.with(39, -1) },
  },
];
