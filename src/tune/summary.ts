/** The short report that `pimc tune` prints. */
import { count, quantity, table } from '../report/format.js';
import { describeCheck } from '../report/text.js';
import { groupBy } from '../support/collections.js';
import type { TuneReport } from './types.js';

export function printSummary(report: TuneReport): string {
  const { cycles, bound, trials } = report;
  const beside = (other: number | null): string =>
    other === null ? 'refused' : `${count(other)} cycles; the best is ${(other / cycles || 1).toFixed(2)}× as fast`;
  const statuses = [...groupBy(trials, ({ status }) => status)].map(([status, all]) => `${all.length} ${status}`);
  return table([
    ['target', `${report.target}, machine ${report.machine}`],
    ['best', `${count(cycles)} cycles`],
    ['own schedule', beside(report.ownCycles)],
    ['default', beside(report.defaultCycles)],
    ['floor', `${count(bound.cycles)} cycles, limited by ${bound.limitedBy}`],
    ['check', describeCheck(report.check)],
    ['schedules', `${statuses.join(', ')}; seed ${report.seed}`],
    ['wall time', quantity(report.wallMs / 1000, 's')],
  ]);
}
