import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Command, isColumnCommand, Scope } from '../../../src/runtime-sim/dram/command.js';
import type { DramConfig } from '../../../src/runtime-sim/dram/config.js';
import { type Access, configOf, HBM2, IPIM, serve } from './channels.js';
import { violations } from './checker.js';

const reads = (...rows: number[]): Access[] => rows.map((row) => ({ bank: 0, row, arrival: 0 }));
const endsOf = (accesses: Access[], changes: Partial<DramConfig> = {}) => serve(configOf(IPIM, changes), accesses).ends;

describe('policies', () => {
  // A first read ends at tRCD + 4 = 18, and each new row takes tRAS + tRP = 47 more.
  it('FR-FCFS puts a row hit before an older miss', () => expect(endsOf(reads(0, 1, 0))).toEqual([18, 65, 20]));

  it('FCFS keeps the order of arrival', () => {
    expect(endsOf(reads(0, 1, 0), { scheduler: 'fcfs' })).toEqual([18, 65, 112]);
  });

  it('FCFS on a shared queue keeps it across banks', () => {
    const accesses = [...reads(0, 1), { bank: 4, row: 0, arrival: 0 }];
    expect(serve(configOf(HBM2), accesses).ends).toEqual([30, 78, 34]);
    expect(serve(configOf(HBM2, { scheduler: 'fcfs' }), accesses).ends).toEqual([30, 78, 80]);
  });

  it('does not see a hit beyond the queue', () => {
    expect(endsOf(reads(0, 1, 1, 0), { queue: { scope: 'bank', depth: 3 } })).toEqual([18, 65, 67, 20]);
    expect(endsOf(reads(0, 1, 1, 0), { queue: { scope: 'bank', depth: 2 } })).toEqual([18, 65, 67, 112]);
  });

  it('takes a hit that arrives by the cycle of the precharge', () => {
    const hitAt = (arrival: number) => endsOf([...reads(0, 1), { bank: 0, row: 0, arrival }]);
    expect([hitAt(33), hitAt(34)]).toEqual([
      [18, 69, 37],
      [18, 65, 112],
    ]);
  });

  it('a closed page costs a later hit an activate, and spares a later miss the precharge', () => {
    const later = (row: number, pagePolicy: 'open' | 'closed') =>
      endsOf([...reads(0), { bank: 0, row, arrival: 100 }], { pagePolicy })[1];
    expect([later(0, 'open'), later(1, 'open'), later(0, 'closed'), later(1, 'closed')]).toEqual([104, 132, 118, 118]);
  });

  it('a refresh closes the rows and holds the banks for tRFC', () => {
    const hitAt = (arrival: number) => endsOf([...reads(0), { bank: 0, row: 0, arrival }])[1];
    expect([hitAt(3899), hitAt(3900)]).toEqual([3903, 3900 + 14 + 350 + 18]);
  });

  it('passes over an idle time with the refreshes that fall in it', () => {
    const accesses = [...reads(0), { bank: 1, row: 0, arrival: 3900 * 1000 + 5 }];
    const [skipping, stepping] = [serve(configOf(IPIM), accesses, false), serve(configOf(IPIM), accesses, true)];
    expect(skipping.ends).toEqual([18, 3900 * 1000 + 350 + 18]);
    expect(skipping.counts.refreshes).toBe(1000);
    expect([stepping.ends, stepping.counts]).toEqual([skipping.ends, skipping.counts]);
  });
});

const policies = fc.record({
  pagePolicy: fc.constantFrom('open', 'closed'),
  scheduler: fc.constantFrom('fr-fcfs', 'fcfs'),
  queue: fc.record({ scope: fc.constantFrom('bank', 'channel'), depth: fc.integer({ min: 1, max: 20 }) }),
});
const traffic = (banks: number) =>
  fc
    .array(fc.tuple(fc.nat(banks - 1), fc.nat(2), fc.boolean(), fc.constantFrom(0, 0, 1, 2, 9, 60)), {
      minLength: 150,
      maxLength: 200,
    })
    .map((steps) => {
      let arrival = 0;
      return steps.map(([bank, row, write, gap]): Access => {
        arrival += gap;
        return { bank, row, write, arrival };
      });
    });

describe('on random traffic', () => {
  it.each([
    ['HBM2', { ...HBM2, tREFI: 700 }],
    ['iPIM', { ...IPIM, tREFI: 700, tFAW: 40 }],
  ])('%s serves every request once, legally, and one row in order', (_, sheet) => {
    const property = fc.property(policies, traffic(configOf(sheet).banks), (changes, accesses) => {
      const config = configOf(sheet, changes);
      const { ends, log } = serve(config, accesses);
      expect(violations(log, sheet)).toEqual([]);
      const issued = accesses.map(({ bank, row, write }, tag) => ({
        command: write ? Command.Write : Command.Read,
        bank,
        row,
        cycle: ends[tag] - (write ? config.writeLatency : config.readLatency),
      }));
      const inOrder = (list: typeof log) => list.toSorted((a, b) => a.bank - b.bank || a.row - b.row);
      expect(inOrder(log.filter(({ command }) => isColumnCommand(command)))).toEqual(inOrder(issued));
      expect(issued.filter(({ cycle }, tag) => cycle < accesses[tag].arrival)).toEqual([]);
    });
    fc.assert(property, { seed: 2, numRuns: 60 });
  });

  it('timing hits at once changes no cycle', () => {
    // This rule binds nothing, but the controller can no longer take the banks to be independent.
    const idle = { name: 'idle', scope: Scope.Channel, previous: Command.Read, next: Command.Refresh, gap: 0 };
    const property = fc.property(policies, traffic(4), (changes, accesses) => {
      const config = configOf({ ...IPIM, tREFI: 700 }, { ...changes, queue: { ...changes.queue, scope: 'bank' } });
      expect(serve(config, accesses).ends).toEqual(serve({ ...config, rules: [...config.rules, idle] }, accesses).ends);
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});
