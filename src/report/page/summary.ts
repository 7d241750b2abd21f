/** The top of the page: the verdict. */
import type { Diagnostic } from '../../support/diagnostic.js';
import { fraction } from '../amounts.js';
import { count, percent, quantity, times } from '../format.js';
import type { Check } from '../report.js';
import { describeCheck, describeEndToEnd, describeFailure, describeResident } from '../text.js';
import type { GuidedFacts } from '../verdict/guide.js';
import { judge } from '../verdict/verdict.js';
import { cycleSeries, cyclesBy, legend, stripes } from './colours.js';
import { type Content, capitalised, type Html, html, prose } from './html.js';

/** Smaller parts of the bar of cycles are left out of its legend. */
const LEAST_NAMED = 0.005;

export function summary(facts: GuidedFacts, warnings: readonly Diagnostic[]): Html {
  const { headline, findings, causes, advice, remarks } = judge(facts);
  const failure = describeFailure(facts.report.check);
  return html`<section id="verdict" aria-label="Verdict">
    ${[...(failure ? [failure] : []), ...warnings].map(notice)}
    <p class="headline">${prose(headline)}</p>
    <dl class="tiles">${tiles(facts)}</dl>
    ${facts.report.cycles > 0 && cycleBar(facts)}
    <div class="pair">
      <div class="card" id="limits"><h2>What limits it</h2>
        <ol class="points">${findings.map(
          ({ share, title, text }) =>
            html`<li><b class="share">${percent(share)}</b><div><h3>${prose(capitalised(title))}</h3><p>${prose(text)}</p></div></li>`,
        )}</ol>
        ${causes.map(
          ({ share, title, text }) =>
            html`<p class="note cause"><b>${prose(capitalised(title))}, in ${percent(share)} of the same cycles.</b> ${prose(text)}</p>`,
        )}
        <p class="note">${prose(remarks.join(' '))}</p>
      </div>
      <div class="card" id="advice"><h2>What to try</h2>
        <ol class="points">${advice.map(
          ({ kind, action, why }) =>
            html`<li><b class="tag">${kind}</b><div><h3>${prose(action)}</h3><p>${prose(why)}</p></div></li>`,
        )}</ol>
        <p class="note">${prose(
          `${advice.length > 0 ? 'These follow from the profile, and have not been run.' : 'Nothing stands out.'} \`pimc sweep\` runs a grid of machines and options.${
            facts.compilation
              ? ''
              : ' A build does not record its schedule or flags, so `pimc run` can say more; most changes need it too, to compile again.'
          }`,
        )}</p>
      </div>
    </div>
  </section>`;
}

function notice({ severity, message, span, notes = [], help }: Diagnostic): Html {
  const more = [...notes.map((note) => note.message), ...(help ? [help] : [])].map((text) => `; ${text}`).join('');
  return html`<p class="notice ${severity}"><b>${capitalised(severity)}${span && `, line ${span.line}`}:</b> ${prose(`${message}${more}.`)}</p>`;
}

function tiles(facts: GuidedFacts): Content {
  const { cycles, seconds, bound, energy, endToEnd, check } = facts.report;
  const tile = (label: string, value: string, detail: string, mood = ''): Html =>
    html`<div class="card ${mood}"><dt>${label}</dt><dd class="value">${value}</dd><dd>${detail}</dd></div>`;
  const floor = `${count(bound.cycles)} cycles, limited by ${bound.limitedBy}`;
  const resident = describeResident(facts.report);
  const apart = resident && `; apart from the resident ${resident}`;
  return [
    tile('Cycles', count(cycles), `${quantity(seconds, 's')} on the device`),
    tile('End to end', quantity(endToEnd.seconds, 's'), describeEndToEnd(endToEnd) + apart),
    tile('Over the floor', facts.distance > 0 ? times(facts.distance) : 'none', floor, facts.isNearFloor ? 'good' : ''),
    tile('Energy', quantity(energy.joules, 'J'), `${quantity(fraction(energy.joules, seconds), 'W')} on average`),
    tile('Check', check.status, explainCheck(check, facts.compilation !== undefined), MOODS[check.status]),
  ];
}

const MOODS: Readonly<Record<Check['status'], string>> = {
  exact: 'good',
  'within-bound': 'good',
  inconclusive: 'unsure',
  skipped: 'unsure',
  failed: 'bad',
};

function explainCheck(check: Check, hasProgram: boolean): string {
  if (check.status === 'exact') return 'every value equals the reference’s';
  if (check.status === 'skipped')
    return hasProgram ? 'no value was compared' : 'a build has no reference to compare with';
  return describeCheck(check)
    .slice(check.status.length)
    .replace(/^[,:] /, '');
}

function cycleBar(facts: GuidedFacts): Html {
  const series = cycleSeries(facts);
  const cycles = cyclesBy(series, facts.whole);
  const shares = new Map(series.map(({ name }, at) => [name, facts.share(cycles[at])]));
  const named = series.filter(({ name }) => (shares.get(name) ?? 0) >= LEAST_NAMED);
  const floor =
    facts.distance >= 1 &&
    html`<span class="floor${facts.distance < 2 && ' late'}" style="left:${(100 / facts.distance).toFixed(2)}%"><span>floor</span></span>`;
  return html`<div class="cycles">
    <div class="whole" aria-hidden="true" style="background:${stripes(series, cycles)}">${floor}</div>
    ${legend(named, (name) => percent(shares.get(name) ?? 0))}
  </div>`;
}
