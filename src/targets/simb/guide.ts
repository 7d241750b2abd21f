import { fraction } from '../../report/amounts.js';
import { counted, percent } from '../../report/format.js';
import type { Facts } from '../../report/verdict/facts.js';
import { type Guide, scale, withoutFlag, withoutRefresh } from '../../report/verdict/guide.js';

/** With fewer points than this for each lane, a tile is mostly edge. */
const SMALL_TILE = 256;
/** Below this share of their peak, faster banks change little. */
const BUSY_BANKS = 0.3;
const LANES_A_PE = 4;

const vaults = (facts: Facts): number => facts.number('cubes') * facts.number('vaults');
const exchanging = (facts: Facts): number => facts.spentIn(({ kernel }) => /\.exchange\d/.test(kernel));
const waitingForBanks = (facts: Facts): number => facts.stalled('bankResult', 'bankOperand', 'pgsmTransfer');
/** On the base die, the wait for a bank is a wait for the TSVs. */
const isBesideBanks = (facts: Facts): boolean => facts.setting('processOnBaseDie') === false;
const pointsForEachLane = (facts: Facts): number =>
  facts.largestArray / (vaults(facts) * facts.number('groups') * facts.number('pes') * LANES_A_PE);

/** The share of a bank's time that goes to closing and opening rows, against moving data. */
function rowChanges(facts: Facts): number {
  if (!isBesideBanks(facts)) return 0;
  const missing = (1 - facts.report.dram.rowHitRate) * (facts.number('dram.tRP') + facts.number('dram.tRCD'));
  return fraction(missing, missing + facts.number('dram.tCCD'));
}

export const SIMB_GUIDE: Guide = {
  units: vaults,
  busy: 'The control core issues an instruction.',
  floors: {
    recurrence: 'for the longest chain of operations in which each needs the result of the last',
    dram: 'for the banks to read each input and write each output once',
    issue: 'to issue each compulsory load, store and operation, one a cycle',
    tsv: 'for each input and output to cross the TSVs once',
  },
  stalls: {
    bankResult: 'An instruction waits for a register that a load from the bank has yet to fill.',
    bankOperand: 'An instruction waits to overwrite a register that a bank access has yet to read.',
    tsv: "An instruction waits for the TSVs, which carry every broadcast and each PE's VSM word, one a cycle.",
    trueHazard: 'An instruction waits for the result of an earlier one that is no bank access.',
    barrier: 'The vault has done its part, and waits for the others and for the release.',
    drain: 'The vault waits for its own instructions and replies, at a `sync` or at the end of a kernel.',
    vsmPort: "An instruction waits for the VSM's one port.",
    pgsmTransfer: 'An access to the PGSM waits for an `ld_pgsm` or `st_pgsm` of the same words.',
    antiHazard: 'An instruction waits to overwrite a register that an earlier one still reads.',
    outputHazard: 'An instruction waits to overwrite a register that an earlier one still writes.',
    queueFull: 'The issued queue is full.',
    requestLimit: 'A `req` waits for a reply, since the most that may be are in flight.',
    instructionFetch: 'The next instruction is not in the instruction cache, and its line is on the way from the VSM.',
    divider: 'A division or square root waits for the divider, which is busy with an earlier one.',
    jump: 'The core idles after a taken jump.',
  },
  overheads: 'addresses, halos, points computed twice or in padding, and intermediates stored and loaded again',

  unmapped: 'exchanges between PEs, and loop control',

  findings: [
    (facts) => ({
      share: exchanging(facts),
      title: 'exchanges between PEs',
      text: 'These kernels compute nothing: they bring each PE the halos and windows that it reads of other tiles.',
    }),
    (facts) => ({
      share: waitingForBanks(facts) * rowChanges(facts),
      title: 'row changes',
      text: `${percent(1 - facts.report.dram.rowHitRate)} of accesses open a row. The share is an estimate: that part of the waits for the banks.`,
    }),
  ],

  advice: [
    withoutFlag('--no-reorder', 'Reordering moves independent instructions into the waits for results.'),
    withoutFlag('--no-memory-order', 'Memory order gathers loads into bursts that keep to one DRAM row.'),
    withoutFlag('--regalloc min', 'Reusing few registers makes instructions wait for one another.'),
    (facts) => {
      const stage = facts.stageWith('load_pgsm') ?? facts.stageWith('vectorize');
      const directives = facts.compilation?.directives.get(stage?.name ?? '') ?? [];
      const names = ['load_pgsm', 'vectorize'].filter((name) => directives.includes(name));
      return (
        stage && {
          stake: facts.share(stage.cycles) * facts.gap,
          kind: 'schedule',
          action: `Drop ${names.map((name) => `\`${name}\``).join(' and ')} from \`${stage.name}\`, with its tile sizes`,
          why: 'By default each lane holds a tile of its own, so a neighbouring point is a whole register and no read passes through the PGSM.',
        }
      );
    },
    (facts) => {
      const stored = facts.inlinableStages;
      return (
        stored.length > 0 && {
          stake: facts.share(stored[0].cycles) * facts.gap,
          kind: 'schedule',
          action: `\`${stored[0].name}.compute_inline();\` in place of its \`compute_root()\``,
          why: `Storing it takes ${percent(facts.share(stored[0].cycles))} of the run. Inlined, it is computed where it is read, with no stores, loads or halos of its own.`,
        }
      );
    },
    (facts) =>
      pointsForEachLane(facts) < SMALL_TILE && {
        stake: Math.max(exchanging(facts), facts.stalled('barrier', 'drain'), facts.idle),
        kind: 'size',
        action:
          facts.number('cubes') > 1 ? 'A larger problem with `-D`, or `--set cubes=1`' : 'A larger problem with `-D`',
        why: `The largest array has at most ${counted(Math.ceil(pointsForEachLane(facts)), 'point')} for each lane, so halos and barriers weigh heavily. Larger tiles take more cycles, but come closer to their floor.`,
      },
    (facts) =>
      !isBesideBanks(facts) && {
        stake: facts.stalled('tsv', 'queueFull', 'drain') + waitingForBanks(facts),
        kind: 'machine',
        action: '`--set processOnBaseDie=false`',
        why: 'With the PEs beside their banks, no bank access crosses the TSVs.',
      },
    (facts) =>
      isBesideBanks(facts) &&
      facts.bandwidth >= BUSY_BANKS &&
      scale(
        facts,
        'dram.tCCD',
        1 / 2,
        1,
        Math.min(facts.bandwidth, waitingForBanks(facts)),
        `The banks move data in ${percent(facts.bandwidth)} of the cycles, and this doubles their rate.`,
      ),
    (facts) =>
      scale(
        facts,
        'dram.rowBytes',
        2,
        1 << 16,
        waitingForBanks(facts) * rowChanges(facts),
        'Longer rows are opened less often.',
      ),
    (facts) =>
      isBesideBanks(facts) &&
      !facts.compiledWith('--regalloc min') &&
      scale(
        facts,
        'dataRegisters',
        2,
        256,
        (waitingForBanks(facts) + facts.stalled('antiHazard', 'outputHazard')) / 2,
        'The compiler can then keep more loads in flight, in longer bursts.',
      ),
    (facts) =>
      scale(
        facts,
        'latency.tADD',
        1 / 2,
        1,
        facts.stalled('trueHazard') / 4,
        'Chains of dependent additions then wait half as long.',
      ),
    (facts) => scale(facts, 'issuedQueue', 2, 1024, facts.stalled('queueFull'), 'More instructions can be in flight.'),
    (facts) =>
      scale(facts, 'network.outstanding', 2, 1024, facts.stalled('requestLimit'), 'More requests can be in flight.'),
    (facts) => scale(facts, 'latency.tJUMP', 0, 0, facts.stalled('jump'), 'This shows what the loops’ jumps cost.'),
    (facts) =>
      facts.report.cycles > facts.number('dram.tREFI') &&
      isBesideBanks(facts) &&
      withoutRefresh(facts, Math.min(waitingForBanks(facts), facts.number('dram.tRFC') / facts.number('dram.tREFI'))),
  ],
};
