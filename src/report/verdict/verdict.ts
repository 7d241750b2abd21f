/** What limits a run and what to try, from its facts and its target's guide. */

import { pathWord } from '../../support/shell.js';
import { fraction, ranked, totalOf } from '../amounts.js';
import { count, counted, percent, times } from '../format.js';
import type { Facts } from './facts.js';
import { type Advice, describeFloor, type Finding, type GuidedFacts, type Rule } from './guide.js';

/** Anything below this share of the run is not worth a mention. */
const LEAST_SHARE = 0.04;
const MAX_FINDINGS = 4;
const MAX_ADVICE = 5;
/** Of those, so that the machine gets its turn. */
const MAX_FOR_PROGRAM = 2;

export interface Verdict {
  readonly headline: string;
  /** The largest first. Each has cycles of its own, so their shares add up to no more than the whole. */
  readonly findings: readonly Finding[];
  /** What lies behind those, and so shares their cycles, as an exchange kernel does with its stalls. */
  readonly causes: readonly Finding[];
  readonly advice: readonly Advice[];
  readonly remarks: readonly string[];
}

export function judge(facts: GuidedFacts): Verdict {
  const largest = (all: readonly Finding[], most: number): Finding[] =>
    all
      .filter(({ share }) => share >= LEAST_SHARE)
      .sort((a, b) => b.share - a.share)
      .slice(0, most);
  const findings = largest([...stallFindings(facts), extraWork(facts)], MAX_FINDINGS);
  const causes = largest(apply([idleUnits, ...facts.guide.findings], facts), MAX_FINDINGS);
  const [worst] = largest([...findings, ...causes], 1);
  return { headline: headline(facts, worst), findings, causes, advice: advise(facts), remarks: remarks(facts) };
}

const apply = <Result>(rules: readonly Rule<Result>[], facts: GuidedFacts): Result[] =>
  rules.flatMap((rule) => rule(facts) || []);

function headline(facts: GuidedFacts, worst: Finding | undefined): string {
  const { distance, report } = facts;
  if (report.cycles === 0) return 'No kernel ran on the device.';
  const limit = worst ? ` What costs most: ${worst.title} (${percent(worst.share)}).` : '';
  if (distance === 0) return `This program has no floor to compare with.${limit}`;
  if (distance < 1)
    return `The run is below the floor, which is that of the program and machine that were compiled, and no longer holds.${limit}`;
  if (!facts.isNearFloor) return `The run takes ${times(distance)} its floor.${limit}`;
  const floor = describeFloor(facts);
  return `The run is near its floor${floor ? `: the time ${floor}` : ''}. No schedule can save more than ${percent(facts.gap)}.`;
}

function stallFindings(facts: GuidedFacts): Finding[] {
  return ranked(facts.whole.stalls).map(([cause, cycles]) => {
    const stalledIn = ({ stalls }: GuidedFacts['whole']): number => stalls[cause] ?? 0;
    const [worst] = facts.kernels.toSorted((a, b) => stalledIn(b) - stalledIn(a));
    const where =
      facts.kernels.length > 1 ? ` \`${worst.name}\` has ${percent(stalledIn(worst) / cycles)} of them.` : '';
    return {
      share: facts.share(cycles),
      title: `stalls on \`${cause}\``,
      text: `${facts.guide.stalls[cause] ?? ''}${where}`,
    };
  });
}

function extraWork(facts: GuidedFacts): Finding {
  const { busy, instructions } = facts.whole;
  const mix = ranked(instructions)
    .slice(0, 3)
    .map(([category, amount]) => `${percent(amount / totalOf(instructions))} ${category}`);
  return {
    share: facts.extraWork,
    title: 'work that the floor does not count',
    text: `With no stall at all it would take ${count(busy)} cycles, ${times(fraction(busy, facts.report.bound.cycles))} the floor. Such work is ${facts.guide.overheads}. The instructions are ${mix.join(', ')}.`,
  };
}

function idleUnits(facts: Facts): Finding {
  const { unit } = facts.profile;
  const { units: all, idle } = facts;
  return {
    share: idle,
    title: `idle ${unit}s`,
    text: `On average, kernels run on ${Number((all * (1 - idle)).toFixed(1))} of the machine’s ${counted(all, unit)}.`,
  };
}

function advise(facts: GuidedFacts): Advice[] {
  const all = apply(facts.guide.advice, facts)
    .filter(({ stake }) => stake >= LEAST_SHARE)
    .sort((a, b) => b.stake - a.stake);
  const machine = all.filter(({ kind }) => kind === 'machine');
  // Near the floor, only what is at stake beyond any gap, such as the values themselves, is worth a change.
  const program = all.filter(({ kind, stake }) => kind !== 'machine' && (!facts.isNearFloor || stake === 1));
  const searches = facts.report.cycles > 0 && !facts.isNearFloor ? [tuning(facts)] : [];
  return [...program.slice(0, MAX_FOR_PROGRAM), ...searches, ...machine].slice(0, MAX_ADVICE);
}

function tuning({ compilation, report, gap }: GuidedFacts): Advice {
  const words = [pathWord(compilation?.file ?? 'prog.pim'), `-t ${report.target}`, ...(compilation?.flags ?? [])];
  return {
    stake: gap,
    kind: 'schedule',
    action: `\`pimc tune ${words.join(' ')} -o best.pim\``,
    why: `It searches schedules${compilation ? '' : ', given the flags that made this build'}; \`--schedule best.pim\` then uses the best.`,
  };
}

function remarks(facts: GuidedFacts): string[] {
  const { report, stages } = facts;
  const { host } = report;
  const [loop] = facts.loops.toSorted((a, b) => b.cycles - a.cycles);
  return [
    loop?.cycles > 0 &&
      `Loop \`${loop.name}\` takes ${percent(facts.share(loop.cycles))} of the run, in ${counted(loop.trips, 'trip')} of ${counted(Math.round(loop.cyclesPerTrip), 'cycle')} on average.`,
    stages.length > 1 &&
      `The longest of ${count(stages.length)} stages is \`${stages[0].name}\`, at ${percent(facts.share(stages[0].cycles))}.`,
    report.cycles > 0 &&
      `The DRAM runs at ${percent(facts.bandwidth)} of its peak, with ${percent(report.dram.rowHitRate)} row hits.`,
    facts.guide.remark?.(report),
    host.work.length > 0 && `The host has work of its own: ${host.work.join('; ')}.`,
  ].filter((remark) => typeof remark === 'string');
}
