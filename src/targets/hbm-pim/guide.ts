import { count, percent, times } from '../../report/format.js';
import type { Facts } from '../../report/verdict/facts.js';
import { type Advice, type Guide, scale, withoutRefresh } from '../../report/verdict/guide.js';
import type { HbmPimMetrics } from '../../runtime-sim/hbm-pim/metrics.js';

/** The manifest records the ordering, so this is known of any build. */
const orderedBy = (facts: Facts<HbmPimMetrics>, kind: string): boolean => facts.report.ordering.kind === kind;
const runs = (facts: Facts<HbmPimMetrics>, mnemonic: string): boolean =>
  (facts.report.instructions.byKind[mnemonic] ?? 0) > 0;

/** Then the loops are too short for faster ones to matter. */
const isMostlySetUp = (facts: Facts<HbmPimMetrics>): boolean => facts.stalled('Mode') > facts.share(facts.whole.busy);

const orderLight = (stake: number, why: string): Advice => ({
  stake,
  kind: 'compiler',
  action: '`--ordering orderlight`',
  why,
});

export const HBM_PIM_GUIDE: Guide<HbmPimMetrics> = {
  units: (facts) => facts.number('channels'),
  busy: 'A column command takes its tCCDL.',
  floors: { 'column commands': 'for one column command, every tCCDL, for each vector of operands and results' },
  stalls: {
    Row: 'A command waits for its row to be opened.',
    Turnaround: 'The bus turns from reads to writes or back, as when the host sends operands or a unit stores results.',
    Fence: 'The queues are empty: the host waits at a fence, and its next command must then cross the pipe.',
    Mode: 'The channel changes mode, which closes and opens rows.',
    Refresh: 'The banks are being refreshed.',
    Drain: 'The last command of a kernel has issued, and has yet to finish.',
  },
  overheads: 'commands that load microkernels, send scalars, store partial sums or work on padding',

  unmapped: 'changes of mode, and loading microkernels',

  remark: ({ plainHbm }) => `The speed-up over plain HBM is ${times(plainHbm.speedUp)}.`,
  findings: [],

  advice: [
    (facts) =>
      orderedBy(facts, 'fence') &&
      orderLight(
        facts.gap,
        `The host waits about ${count(facts.report.ordering.hostWaitCycles)} cycles at each fence. A packet keeps the order at the controller, and the host goes on sending.`,
      ),
    (facts) =>
      orderedBy(facts, 'none') &&
      orderLight(1, 'Nothing keeps the commands in order, so the values cannot be trusted.'),
    (facts) => {
      const stage = facts.stageWith('unroll');
      return (
        stage && {
          stake: facts.stalled('Turnaround', 'Fence', 'Row'),
          kind: 'schedule',
          action: `Drop \`unroll\` from \`${stage.name}\``,
          why: 'It caps the registers in a burst. Without it, the compiler may use them all between two turnarounds.',
        }
      );
    },
    (facts) => {
      const stage = facts.stageWith('parallel');
      return (
        stage && {
          stake: Math.max(facts.idle, facts.extraWork),
          kind: 'schedule',
          action: `Drop \`parallel\` from \`${stage.name}\``,
          why: 'Only the marked variables lie across the channels, which may leave them idle or working on padding. With no mark, any may.',
        }
      );
    },
    (facts) => {
      const { inlinable = [], writtenNames } = facts.compilation ?? {};
      const canInline = (func: string): boolean => inlinable.includes(writtenNames?.get(func) ?? '');
      const stage = facts.stages.find(({ name }) => name.split('+').some((func) => canInline(func)));
      const func = stage?.name.split('+').find((name) => canInline(name));
      return (
        stage && {
          stake: facts.share(stage.cycles) * facts.gap,
          kind: 'schedule',
          action: `Drop \`compute_root()\` from \`${writtenNames?.get(func ?? '')}\``,
          why: 'Its values then stay in registers, and take no commands to store and load.',
        }
      );
    },
    (facts) => ({
      stake: Math.max(facts.idle, facts.stalled('Mode', 'Drain') * 2 * facts.gap),
      kind: 'size',
      action: 'A larger problem with `-D`',
      why: 'Each kernel changes modes and loads its microkernel, whatever its size. More data take more cycles, but come closer to their floor.',
    }),
    (facts) =>
      facts.number('grfEntries') < 16 &&
      !isMostlySetUp(facts) && {
        stake: facts.stalled('Turnaround', 'Row', 'Fence') / 2,
        kind: 'machine',
        action: `\`--set grfEntries=${Math.min(16, 2 * facts.number('grfEntries'))} --set crfWords=${Math.min(128, 2 * facts.number('crfWords'))}\``,
        why: 'Twice the registers, as in `hbm-pim-2x`, make bursts twice as long, with half the turnarounds between them.',
      },
    (facts) =>
      facts.setting('srw') === false &&
      runs(facts, 'MAC') && {
        // With one open row, two of a trip's three changes of row are for the registers.
        stake: facts.stalled('Turnaround') + (facts.setting('sharedRow') === true ? (facts.stalled('Row') * 2) / 3 : 0),
        kind: 'machine',
        action: '`--set srw=true`',
        why: "As in `hbm-pim-srw`, a MAC's scalar then comes with its command, and needs no turnaround and no visit to the registers' row.",
      },
    (facts) =>
      facts.setting('twoBanks') === false &&
      runs(facts, 'FILL') &&
      facts.hasLargePair && {
        stake:
          (facts.share(facts.whole.busy) * facts.report.instructions.byKind.FILL) /
          (facts.report.instructions.total - (facts.report.instructions.byKind.JUMP ?? 0)),
        kind: 'machine',
        action: '`--set twoBanks=true`',
        why: 'As in `hbm-pim-2ba`, an instruction may then take both operands from the banks, and needs no FILL before it.',
      },
    (facts) =>
      facts.setting('sharedRow') === true && {
        stake: facts.stalled('Row'),
        kind: 'machine',
        action: '`--set sharedRow=false --set controller.opensAhead=true`',
        why: 'The even and the odd banks then keep a row open each, and one opens its next while the other computes.',
      },
    (facts) =>
      facts.setting('sharedRow') === false &&
      facts.setting('controller.opensAhead') === false && {
        stake: facts.stalled('Row'),
        kind: 'machine',
        action: '`--set controller.opensAhead=true`',
        why: 'The controller then opens the next row while earlier commands finish.',
      },
    (facts) =>
      !isMostlySetUp(facts) &&
      scale(
        facts,
        'dram.tCCDL',
        1 / 2,
        facts.number('dram.tCCDS'),
        facts.share(facts.whole.busy) / 2,
        `Column commands fill ${percent(facts.share(facts.whole.busy))} of the run, and this sends them faster.`,
      ),
    (facts) => withoutRefresh(facts, facts.stalled('Refresh')),
  ],
};
