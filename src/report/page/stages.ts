/** Stalls, instruction mix and energy by stage; then the kernels, and their loops. */
import type { Amounts } from '../../runtime-sim/profile.js';
import { sumOf } from '../../support/integers.js';
import { fraction, ranked, totalOf } from '../amounts.js';
import { count, counted, percent, quantity } from '../format.js';
import { type Cost, costOf } from '../verdict/costs.js';
import type { GuidedFacts } from '../verdict/guide.js';
import { BUSY, coloured, cycleSeries, cyclesBy, legend, type Series, stripes, swatch } from './colours.js';
import { AXIS, compact, figure, shortened } from './figure.js';
import { type Content, dataTable, folded, type Html, html, prose, section } from './html.js';

const MAX_BARS = 16;
/** More kernels than this are folded away. */
const MAX_ROWS = 10;

interface Breakdown {
  readonly title: string;
  readonly series: readonly Series[];
  readonly amountsOf: (cost: Cost) => Amounts;
  readonly print: (amount: number) => string;
  readonly tick: (amount: number) => string;
}

export function stagesSection(facts: GuidedFacts): Html {
  const { whole, guide } = facts;
  const present = (amounts: Amounts): Series[] =>
    coloured(Object.keys(amounts).sort()).filter(({ name }) => amounts[name] > 0);
  const joules = (amount: number): string => quantity(amount, 'J');
  const series = cycleSeries(facts);
  const breakdowns: Breakdown[] = [
    {
      title: 'Cycles and stalls',
      series,
      amountsOf: ({ busy, stalls }) => ({ [BUSY]: busy, ...stalls }),
      print: count,
      tick: compact,
    },
    {
      title: 'Instruction mix',
      series: present(whole.instructions),
      amountsOf: (cost) => cost.instructions,
      print: count,
      tick: compact,
    },
    { title: 'Energy', series: present(whole.energy), amountsOf: (cost) => cost.energy, print: joules, tick: joules },
  ];
  const meanings = series.map(({ name, colour }) => [
    html`${swatch(colour)}${name}`,
    prose(name === BUSY ? guide.busy : (guide.stalls[name] ?? '')),
  ]);
  return section(
    'stages',
    'By stage',
    html`
    <div class="three">${breakdowns.map((breakdown) => breakdownCard(facts, breakdown))}</div>
    <div class="card">
      ${folded('What each stall means', dataTable('Causes of stalls', ['cause', 'meaning'], meanings, 2))}
      ${breakdowns.map((breakdown) => folded(`${breakdown.title}, as a table`, breakdownTable(facts, breakdown)))}
    </div>`,
  );
}

function breakdownCard({ stages, whole }: GuidedFacts, { title, series, amountsOf, tick }: Breakdown): Html {
  const rest = stages.length > MAX_BARS ? stages.slice(MAX_BARS - 1) : [];
  const others = costOf(
    `mean of ${rest.length} more`,
    rest.flatMap(({ launches }) => launches),
  );
  const bars = rest.length > 0 ? [...stages.slice(0, MAX_BARS - 1), others] : stages;
  const all = amountsOf(whole);
  const chart = figure(
    `${title} by stage. The figures are in a table below.`,
    {
      grid: { left: 4, right: 22, top: 4, bottom: 24 },
      xAxis: { ...AXIS, type: 'value', splitNumber: 3, axisLabel: { ...AXIS.axisLabel, formatter: tick } },
      yAxis: {
        ...AXIS,
        type: 'category',
        inverse: true,
        data: bars.map(({ name }) => shortened(name)),
        axisLabel: { ...AXIS.axisLabel, interval: 0 },
      },
      series: series.map(({ name, colour }) => ({
        type: 'bar',
        stack: 'all',
        color: colour,
        barCategoryGap: '25%',
        data: bars.map((bar) => amountsOf(bar)[name] / (bar === others ? rest.length : 1) || '-'),
      })),
    },
    360,
    Math.max(72, 32 + 22 * bars.length),
  );
  return html`<div class="card"><h3>${title}</h3>${chart}${legend(series, (name) => percent(fraction(all[name], totalOf(all))))}</div>`;
}

function breakdownTable({ stages }: GuidedFacts, { title, series, amountsOf, print }: Breakdown): Html {
  const rows = stages.map((stage) => {
    const amounts = amountsOf(stage);
    return [
      stage.name,
      print(totalOf(amounts)),
      ...series.map(({ name }) => (amounts[name] > 0 ? print(amounts[name]) : '')),
    ];
  });
  return dataTable(`${title} by stage`, ['stage', 'total', ...series.map(({ name }) => name)], rows);
}

/** A bar of where some cycles go, as long as their share of the `longest`. */
export function gauge(series: readonly Series[], cost: Cost, longest: Cost): Html {
  const width = (100 * fraction(cost.cycles, longest.cycles)).toFixed(1);
  return html`<span class="gauge"><i style="width:${width}%;background:${stripes(series, cyclesBy(series, cost))}"></i></span>`;
}

export function kernelsSection(facts: GuidedFacts): Html {
  const { kernels, profile } = facts;
  const series = cycleSeries(facts);
  const rows = kernels.map((kernel, at) => {
    const { name, launches, cycles } = kernel;
    const stages = [...new Set(launches.map(({ stage }) => stage))];
    const [worst] = ranked(kernel.stalls);
    return [
      html`<a href="#code" data-kernel="${at}">${name}</a>`,
      stages.length > 2 ? counted(stages.length, 'stage') : stages.join(', '),
      gauge(series, kernel, kernels[0]),
      count(cycles),
      percent(facts.share(cycles)),
      count(sumOf(launches.map(({ times }) => times))),
      count(launches[0].units),
      worst && `${worst[0]} ${percent(worst[1] / cycles)}`,
    ];
  });
  const heads = [
    'kernel',
    'stage',
    'where its cycles go',
    'cycles',
    'share',
    'launches',
    `${profile.unit}s`,
    'largest stall',
  ];
  const rest = rows.slice(MAX_ROWS);
  return section(
    'kernels',
    'Kernels',
    html`<div class="card">
    ${dataTable('Kernels', heads, rows.slice(0, MAX_ROWS), 3)}
    ${rest.length > 0 && folded(`${counted(rest.length, 'shorter kernel')}`, dataTable('Shorter kernels', heads, rest, 3))}
  </div>${ownTable(facts)}`,
  );
}

function ownTable(facts: GuidedFacts): Content {
  const { title, heads, rows, firstNumber } = facts.guide.table?.(facts) ?? {
    title: '',
    heads: [],
    rows: [],
    firstNumber: 0,
  };
  return (
    rows.length > 0 && html`<div class="card"><h3>${title}</h3>${dataTable(title, heads, rows, firstNumber)}</div>`
  );
}
