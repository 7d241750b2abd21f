/** The short report that `pimc run` and `pimc sim` print. */
import type { Diagnostic } from '../support/diagnostic.js';
import type { NdArray } from '../support/nd-array.js';
import { elementAt } from '../support/scalar-type.js';
import { count, counted, percent, quantity, table } from './format.js';
import { type Check, type Metrics, NO_METRICS, type ReferenceReport, type Report, type Row } from './report.js';

/** The largest few of a breakdown are shown; `--json` has them all. */
const SHOWN = 4;

export function printReport(
  report: Report | ReferenceReport,
  outputs: ReadonlyMap<string, NdArray>,
  metrics: Metrics = NO_METRICS,
): string {
  const { random, wallMs } = report;
  const isReference = report.machine === null;
  const times = Object.entries(wallMs)
    .filter(([, ms]) => ms > 0)
    .map(([phase, ms]) => `${isReference && phase === 'simulate' ? 'evaluate' : phase} ${quantity(ms / 1000, 's')}`);
  const rows: Row[] = [
    ['target', isReference ? report.target : `${report.target}, machine ${report.machine}`],
    ['inputs', random.inputs.length > 0 ? `random data (seed ${random.seed}) for ${random.inputs.join(', ')}` : ''],
    ['outputs', [...outputs].map(([name, array]) => describeOutput(name, array)).join(', ')],
    ['trips', report.iterations.map(count).join(', ')],
    ...(isReference ? [] : machineRows(report, metrics)),
    ['wall time', times.join(', ')],
  ];
  return table(rows.filter(([, text]) => text !== ''));
}

function describeOutput(name: string, { dtype, shape, data }: NdArray): string {
  return `${name}(${shape.toReversed().join(', ')}) ${dtype}${shape.length === 0 ? ` = ${elementAt(dtype, data, 0)}` : ''}`;
}

function machineRows(report: Report, metrics: Metrics): Row[] {
  const { cycles, bound, instructions, dram, energy, host } = report;
  const onDevice = report.stages.filter(({ placement }) => placement === 'device');
  const times = bound.cycles > 0 ? `; the run takes ${(cycles / bound.cycles).toFixed(2)}× that` : '';
  const extensions = Object.entries(instructions.extensions).filter(([, uses]) => uses > 0);
  const accesses = `${count(dram.reads)} reads, ${count(dram.writes)} writes, ${count(dram.activates)} activates`;
  const transfers = `${quantity(host.bytesIn, 'B')} in, ${quantity(host.bytesOut, 'B')} out`;
  return [
    ['time', `${count(cycles)} cycles, ${quantity(report.seconds, 's')}`],
    ['end to end', `${quantity(report.endToEnd.seconds, 's')}: ${describeEndToEnd(report.endToEnd)}`],
    ['resident', describeResident(report)],
    ['floor', `${count(bound.cycles)} cycles, limited by ${bound.limitedBy}${times}`],
    ...metrics.rows(report),
    ['stages', onDevice.length > 1 ? shares(onDevice.map((stage) => [stage.name, stage.cycles])) : ''],
    ['instructions', `${count(instructions.total)}, IPC ${instructions.ipc.toFixed(2)}`],
    ['extensions', extensions.map(([name, uses]) => `${name} ${count(uses)}`).join(', ')],
    ['stalls', shares(Object.entries(report.stallShares), 1)],
    ['DRAM', `${accesses}, ${percent(dram.rowHitRate)} row hits, ${quantity(dram.bytesPerSecond, 'B/s')}`],
    ['energy', [quantity(energy.joules, 'J'), shares(Object.entries(energy.parts))].filter(Boolean).join(': ')],
    ['host', transfers],
    ['host work', host.work.join('; ')],
    ['check', describeCheck(report.check)],
  ];
}

export const describeEndToEnd = ({ parts: { hostWork, ...parts } }: Report['endToEnd']): string =>
  shares(Object.entries({ ...parts, 'host work': hostWork }));

/** Empty if no Input stays in the machine. */
export const describeResident = ({ resident: { inputs, bytes, seconds } }: Report): string =>
  inputs.length > 0 ? `${inputs.join(', ')}: ${quantity(bytes, 'B')}, placed once in ${quantity(seconds, 's')}` : '';

function shares(
  parts: readonly (readonly [name: string, amount: number])[],
  total = parts.reduce((sum, [, amount]) => sum + amount, 0),
): string {
  const largest = parts.filter(([, amount]) => amount > 0).sort((a, b) => b[1] - a[1]);
  const shown = largest.slice(0, SHOWN).map(([name, amount]) => `${name} ${percent(amount / total)}`);
  return [...shown, ...(largest.length > SHOWN ? [`${largest.length - SHOWN} more`] : [])].join(', ');
}

const METHODS: Readonly<Record<NonNullable<Check['method']>, string>> = {
  'stated-order': 'the reference in the order of additions that the build states',
  'worst-case': 'a worst-case bound',
  statistical: 'a statistical bound',
};

export function describeCheck({ status, maxAbsError, method, relativeBound, reason }: Check): string {
  if (status === 'skipped' || status === 'exact') return status;
  const parts: string[] = [status];
  if (maxAbsError !== null) parts.push(`largest error ${Number(maxAbsError.toPrecision(3))}`);
  if (method === 'stated-order' && status !== 'failed') parts.push(`equal to ${METHODS[method]}`);
  else if (method) parts.push(`held to ${METHODS[method]}`);
  const width = relativeBound ? ` of ${relativeBound.toExponential(1)} of the values` : '';
  return `${parts.join(', ')}${width}${reason ? `: ${reason}` : ''}`;
}

/** Why a check failed, if it did. */
export function describeFailure({ status, mismatch, method, reason }: Check): Diagnostic | undefined {
  if (status !== 'failed') return undefined;
  if (!mismatch) return { severity: 'error', message: `the check failed: ${reason}` };
  const { output, coordinates, actual, expected, allowed, count: wrong } = mismatch;
  const notes = [`${counted(wrong, 'value')} of \`${output}\` ${wrong === 1 ? 'is' : 'are'} wrong`];
  if (allowed) notes.push(`rounding allows ${allowed[0]} to ${allowed[1]} there`);
  if (method === 'statistical')
    notes.push('that bound is statistical: the worst case of rounding would allow the value');
  if (method === 'stated-order') notes.push('the reference added the terms in the order that the build states');
  if (reason) notes.push(reason);
  return {
    severity: 'error',
    message: `the check failed: ${output}(${coordinates.join(', ')}) is ${actual}, but the reference gives ${expected}`,
    notes: notes.map((message) => ({ message })),
  };
}
