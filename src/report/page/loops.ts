/** Each `iterate` block: its trips, what one takes, and the stages in it. */
import { sumOf } from '../../support/integers.js';
import { fraction } from '../amounts.js';
import { count, counted, percent } from '../format.js';
import type { Cost } from '../verdict/costs.js';
import type { GuidedFacts } from '../verdict/guide.js';
import type { LoopCost } from '../verdict/loops.js';
import { cycleSeries } from './colours.js';
import { dataTable, folded, type Html, html, section } from './html.js';
import { gauge } from './stages.js';

/** The stages of more loops than this are folded away. */
const MAX_OPEN = 3;

export function loopsSection(facts: GuidedFacts): Html {
  const { loops } = facts;
  const rows = loops.map((loop) => [
    html`${'↳ '.repeat(loop.depth)}<code>${loop.name}</code>`,
    ...[loop.starts, loop.trips, loop.cycles].map(count),
    percent(facts.share(loop.cycles)),
    ...[loop.cyclesPerTrip, loop.floorPerTrip].map((cycles) => (loop.trips > 0 ? count(cycles) : '')),
  ]);
  const heads = ['loop', 'starts', 'trips', 'cycles', 'share', 'cycles a trip', 'floor a trip'];
  const outside = facts.report.cycles - sumOf(loops.filter(({ depth }) => depth === 0).map(({ cycles }) => cycles));
  const bodies = loops
    .filter(({ trips }) => trips > 0)
    .map((loop) => {
      const title = `A trip of ${loop.name}`;
      const body = bodyOf(facts, loop, title);
      return loops.length > MAX_OPEN ? folded(title, body) : html`<h3>${title}</h3>${body}`;
    });
  return section(
    'loops',
    'Loops',
    html`<div class="card">
    ${dataTable('Loops', heads, rows)}
    <p class="note">A loop goes by the name of its counter, and its cycles include those of the loops within it.
      Outside the loops the run takes ${counted(outside, 'cycle')}. Everywhere else on this page, cycles are added up over all trips.</p>
    ${bodies}
  </div>`,
  );
}

function bodyOf(facts: GuidedFacts, loop: LoopCost, title: string): Html {
  const series = cycleSeries(facts);
  const inner = facts.loops.filter(({ parent }) => parent === loop.counter);
  const parts = [...loop.stages, ...inner.map((other): Cost => ({ ...other, name: `loop ${other.name}` }))];
  parts.sort((a, b) => b.cycles - a.cycles);
  const rows = parts.map((part) => [
    part.name,
    gauge(series, part, parts[0]),
    count(part.cycles / loop.trips),
    percent(fraction(part.cycles, loop.cycles)),
    count(sumOf(part.launches.map(({ times }) => times)) / loop.trips),
  ]);
  const onHost = loop.hostStages.map((name) => [name, 'on the host', '', '', '']);
  return dataTable(title, ['stage', 'where its cycles go', 'cycles', 'share', 'launches'], [...rows, ...onHost], 2);
}
