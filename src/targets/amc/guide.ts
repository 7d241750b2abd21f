import { fraction } from '../../report/amounts.js';
import { count, counted, percent, times } from '../../report/format.js';
import type { Facts } from '../../report/verdict/facts.js';
import { type Guide, scale, withoutFlag, withoutRefresh } from '../../report/verdict/guide.js';
import type { AmcMetrics } from '../../runtime-sim/amc/metrics.js';
import { sumOf } from '../../support/integers.js';

type Loop = AmcMetrics['loops'][number];

/** From this share of their peak, the vaults hold the lanes back, whatever the schedule. */
const SATURATED = 0.5;

/** A lane sends a request a cycle, so a queue of more entries than a round trip has cycles hides no more latency. */
const ROUND_TRIP = 160;
/** A vault with this many times the mean of the accesses is a hot spot. */
const UNEVEN = 1.5;

/** The share of the run in which the bus of the busiest vault moves data. */
function busiestVault(facts: Facts<AmcMetrics>): number {
  const grid = facts.profile.activity.find(({ rowName, measure }) => rowName === 'vault' && measure === 'accesses');
  return facts.share(Math.max(0, ...(grid?.values.map(sumOf) ?? [])) * facts.number('dram.burst'));
}

/** From this share of the run, a lane's port holds it back. */
const PORT_BOUND = 0.85;

/** The share of the run in which the busiest lane's port moves data. */
function busiestPort(facts: Facts<AmcMetrics>): number {
  const grid = facts.profile.activity.find(({ title }) => title.includes('port is busy'));
  return Math.max(0, ...(grid?.values.flat() ?? [])) / 100;
}

const isPortBound = (facts: Facts<AmcMetrics>): boolean => busiestPort(facts) >= PORT_BOUND;
const isSaturated = (facts: Facts<AmcMetrics>): boolean => busiestVault(facts) >= SATURATED;
const hasHotSpot = (facts: Facts<AmcMetrics>): boolean =>
  isSaturated(facts) && busiestVault(facts) >= UNEVEN * facts.bandwidth;
const waiting = (facts: Facts<AmcMetrics>): number => facts.stalled('load', 'queueFull');
const leastII = (loop: Loop): number => Math.max(loop.resourceBound, loop.recurrenceBound);

/** The loop that has most at stake, which is `part` of the share of its kernel. */
function worstLoop(facts: Facts<AmcMetrics>, part: (loop: Loop) => number): { loop: Loop; share: number } | undefined {
  return facts.report.loops
    .map((loop) => ({ loop, share: part(loop) * facts.spentIn(({ kernel }) => kernel === loop.kernel) }))
    .sort((a, b) => b.share - a.share)[0];
}

const spilling = (facts: Facts<AmcMetrics>) => worstLoop(facts, ({ spills }) => (spills > 0 ? facts.gap : 0));
const recurring = (facts: Facts<AmcMetrics>) =>
  worstLoop(
    facts,
    ({ recurrenceBound, resourceBound, ii }) =>
      fraction(recurrenceBound - resourceBound, ii) * facts.share(facts.whole.busy),
  );

export const AMC_GUIDE: Guide<AmcMetrics> = {
  units: (facts) => facts.number('lanes'),
  busy: 'The lane steps through a bundle.',
  floors: {
    recurrence: 'for the longest chain of operations in which each needs the result of the last',
    dram: 'for the vaults to read each input and write each output once',
    requests: 'for each input and output to pass the lanes’ ports once',
    arithmetic: "for the compulsory operations to keep every slice's ALU busy",
  },
  stalls: {
    load: 'The lane is frozen, as it needs an element whose load has not been answered.',
    queueFull:
      'The lane is frozen, as its load/store queue is full: it asks faster than its port or the memory can serve.',
    halted: 'The lane has finished, and waits for other lanes or for requests under way.',
    divide: 'The lane is frozen while a slice divides or takes a square root.',
    launch: 'The lane waits for the host to start the kernel, or for its code.',
  },
  overheads:
    'slots that the schedule leaves empty, the start and end of pipelined loops, addresses, and copies between slices',
  unmapped: 'loop control, with any wait for other lanes that follows it',
  bundleHead: /^\s*bundle\b/i,

  remark: ({ flopEfficiency }) => `Flops are at ${percent(flopEfficiency)} of the peak.`,
  table: ({ report: { loops }, kernels }) => ({
    title: 'The kernels’ innermost loops, as the compiler scheduled them',
    heads: ['kernel', 'loop', 'trips', 'II', 'resource bound', 'recurrence bound', 'stages', 'load to use', 'spills'],
    firstNumber: 2,
    rows: kernels
      .flatMap(({ name }) => loops.filter(({ kernel }) => kernel === name))
      .map((loop) => [
        loop.kernel,
        loop.loop,
        loop.trips > 0 ? count(loop.trips) : 'from data',
        ...[loop.ii, loop.resourceBound, loop.recurrenceBound].map(count),
        loop.pipelined ? loop.stages : 'not pipelined',
        ...[loop.loadToUse, loop.spills].map(count),
      ]),
  }),
  findings: [
    (facts) =>
      isPortBound(facts) && {
        share: busiestPort(facts),
        title: 'the lanes’ ports',
        text: `The busiest lane’s port moves data for this share of the run, at ${counted(facts.number('portBytes'), 'byte')} a cycle for its loads and stores together.`,
      },
    (facts) =>
      hasHotSpot(facts) && {
        share: busiestVault(facts),
        title: 'a hot spot in memory',
        text: `The bus of one vault is busy for this share of the run, ${times(busiestVault(facts) / facts.bandwidth)} the mean. Many lanes want the same few addresses, as when they gather from a small range. Random indices do that, so give real ones with \`-i\`.`,
      },
    (facts) =>
      isSaturated(facts) &&
      !hasHotSpot(facts) && {
        share: facts.bandwidth,
        title: 'memory bandwidth',
        text: `The vaults’ buses are busy for this share of the run, with ${percent(facts.report.dram.rowHitRate)} row hits. A gathered or strided element takes a whole 32-byte access.`,
      },
    (facts) => {
      const worst = worstLoop(
        facts,
        (loop) => fraction(loop.ii - leastII(loop), loop.ii) * facts.share(facts.whole.busy),
      );
      return (
        worst && {
          share: worst.share,
          title: `the schedule of loop \`${worst.loop.loop}\` in \`${worst.loop.kernel}\``,
          text: `A trip starts every ${count(worst.loop.ii)} cycles, ${times(fraction(worst.loop.ii, leastII(worst.loop)))} what its units and dependences allow${worst.loop.pipelined ? '' : ', as it is not pipelined'}. The share is an estimate.`,
        }
      );
    },
    (facts) => {
      const worst = recurring(facts);
      return (
        worst && {
          share: worst.share,
          title: `a recurrence in loop \`${worst.loop.loop}\` of \`${worst.loop.kernel}\``,
          text: `Each trip waits ${count(worst.loop.recurrenceBound)} cycles for the one before, where its units need ${count(worst.loop.resourceBound)}. The share is an estimate.`,
        }
      );
    },
  ],

  advice: [
    withoutFlag('--no-pipeline', 'Software pipelining overlaps the loads of one trip with the arithmetic of others.'),
    withoutFlag(
      '--no-memory-aware',
      'Loads are then issued far enough ahead of their uses to hide the memory’s latency.',
    ),
    (facts) => {
      const stage = facts.stageWith('unroll') ?? facts.stageWith('parallel');
      return (
        stage && {
          stake: facts.idle,
          kind: 'schedule',
          action: `Drop \`unroll\` and \`parallel\` from \`${stage.name}\``,
          why: `Its schedule leaves too few tiles for ${counted(facts.number('lanes'), 'lane')}. With no marks, the compiler sizes the tiles to fill them.`,
        }
      );
    },
    (facts) => {
      const worst = spilling(facts);
      const stage = facts.stageWith('unroll');
      return (
        worst &&
        stage && {
          stake: worst.share,
          kind: 'schedule',
          action: `Halve the \`unroll\` of \`${stage.name}\``,
          why: `Loop \`${worst.loop.loop}\` in \`${worst.loop.kernel}\` spills ${counted(worst.loop.spills, 'value')} to memory.`,
        }
      );
    },
    (facts) => {
      const stage = facts.stageWith('unroll');
      const movesTooMuch = isSaturated(facts) && facts.report.bound.limitedBy === 'arithmetic';
      return (
        stage &&
        movesTooMuch &&
        !spilling(facts)?.share &&
        facts.idle === 0 && {
          stake: facts.share(stage.cycles) * waiting(facts),
          kind: 'schedule',
          action: `Double the \`unroll\` of \`${stage.name}\``,
          why: 'The vaults hold back an algorithm whose floor is arithmetic. A lane has no cache, so only unrolled copies can share a load.',
        }
      );
    },
    (facts) => {
      const stage = facts.inlinableStages.at(0);
      return (
        stage && {
          stake: facts.share(stage.cycles) * facts.gap,
          kind: 'schedule',
          action: `\`${stage.name}.compute_inline();\` in place of its \`compute_root()\``,
          why: 'A lane has no cache, so a stored Func goes to the vaults and back.',
        }
      );
    },
    (facts) => ({
      stake: isSaturated(facts) ? 0 : Math.max(facts.idle, facts.stalled('halted')) / 3,
      kind: 'size',
      action: 'A larger problem with `-D`',
      why: 'Lanes are left without work, or finish early. More data take more cycles, but come closer to their floor.',
    }),
    (facts) =>
      facts.setting('affinity') === 'cube' && {
        stake: waiting(facts),
        kind: 'machine',
        action: '`--set affinity=quadrant`',
        why: 'Each lane’s data then lie in its own quadrant, and need not cross the narrow links between them.',
      },
    (facts) =>
      isSaturated(facts) &&
      scale(
        facts,
        'dram.burst',
        1 / 2,
        1,
        waiting(facts),
        `The busiest vault runs at ${percent(busiestVault(facts))} of its peak, and this doubles the peak.`,
      ),
    (facts) =>
      isPortBound(facts) &&
      !isSaturated(facts) &&
      scale(
        facts,
        'portBytes',
        2,
        32,
        waiting(facts),
        'The vaults have time to spare, and each lane’s port then moves more in a cycle.',
      ),
    (facts) =>
      !isSaturated(facts) &&
      !isPortBound(facts) &&
      facts.number('queueEntries') < ROUND_TRIP &&
      scale(
        facts,
        'queueEntries',
        2,
        4096,
        facts.stalled('queueFull'),
        'The vaults have time to spare, and a lane can then keep more requests in flight.',
      ),
    (facts) =>
      scale(
        facts,
        'vectorRegisters',
        2,
        64,
        spilling(facts)?.share ?? 0,
        'The values that are spilled may then stay in registers.',
      ),
    (facts) =>
      scale(
        facts,
        'floatLatency',
        1 / 2,
        1,
        recurring(facts)?.share ?? 0,
        'A chain of float operations from trip to trip then gets shorter.',
      ),
    (facts) =>
      facts.report.cycles > facts.number('dram.tREFI') &&
      withoutRefresh(facts, Math.min(waiting(facts), facts.number('dram.tRFC') / facts.number('dram.tREFI'))),
  ],
};
