/** How a sweep's plot looks: lines over numbers, and bars over names. */
import type { Chart } from '../report/charts/svg.js';
import { quantity } from '../report/format.js';

export interface Figure {
  readonly xName: string;
  /** Numbers are in rising order. */
  readonly xs: readonly number[] | readonly string[];
  readonly yName: string;
  readonly log: boolean;
  /** Values are ratios to a baseline, so lines need not show zero. */
  readonly isRelative: boolean;
  readonly series: readonly { readonly name: string; readonly values: readonly (number | null)[] }[];
}

/** Okabe and Ito's colours, which most colour-blind readers can tell apart, with grey for their black. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#d55e00', '#cc79a7', '#56b4e9', '#555555', '#f0e442'];
const DASHES = ['solid', 'dashed', 'dotted'] as const;
const SYMBOLS = ['circle', 'rect', 'triangle', 'diamond'];
const INK = '#333333';
const LETTER_WIDTH = 7;
const LEGEND_LINE = 22;

export async function drawFigure({ xName, xs, yName, log, isRelative, series }: Figure): Promise<string> {
  const { drawChart } = await import('../report/charts/svg.js');
  const numbers = xs.filter((x) => typeof x === 'number');
  const hasLines = numbers.length > 1;
  // A few sizes that double are spread evenly, as on a logarithmic axis.
  const isScaled = hasLines && !isEven(numbers) && !isEven(numbers.map(Math.log));
  const hasLegend = series[0].name !== '';
  const legendWidth = hasLegend ? 55 + LETTER_WIDTH * Math.max(...series.map(({ name }) => name.length)) : 20;
  const plotWidth = hasLines ? 540 : Math.min(1400, Math.max(540, 60 + xs.length * (series.length + 2) * 12));
  const isCrowded = !hasLines && xs.some((x) => String(x).length * LETTER_WIDTH > (plotWidth - 60) / xs.length);
  // On a logarithmic axis bars start from 1, which suits ratios, but would hang those of seconds or joules downwards.
  const least = series
    .flatMap(({ values }) => values)
    .reduce<number>((low, value) => Math.min(low, value ?? low), Infinity);
  const start = log && !isRelative && !hasLines ? { startValue: 10 ** Math.floor(Math.log10(least / 2)) } : {};
  const chart: Chart = {
    backgroundColor: '#ffffff',
    title: { text: yName, left: 12, top: 10, textStyle: { fontSize: 14, color: INK } },
    legend: {
      show: hasLegend,
      orient: 'vertical',
      left: plotWidth + 8,
      top: 44,
      itemGap: 8,
      textStyle: { color: INK },
    },
    grid: { left: 60, right: legendWidth, top: 50, bottom: 54 },
    xAxis: {
      name: xName,
      nameLocation: 'middle',
      nameGap: 30,
      axisLabel: { rotate: isCrowded ? 30 : 0, interval: hasLines ? 'auto' : 0 },
      ...(isScaled ? { type: 'value', scale: true } : { type: 'category', data: xs.map(String) }),
    },
    yAxis: {
      type: log ? 'log' : 'value',
      scale: isRelative && hasLines,
      ...start,
      axisLine: { show: false },
      axisTick: { show: false },
      axisLabel: { formatter: tick },
    },
    series: series.map(({ name, values }, at) => {
      const round = Math.floor(at / COLOURS.length);
      const color = COLOURS[at % COLOURS.length];
      const data = values.map((value, x) => (isScaled ? [xs[x], value] : value));
      if (!hasLines) return { type: 'bar', name, data, barMaxWidth: 60, itemStyle: { color, opacity: 0.6 ** round } };
      const line = {
        lineStyle: { type: DASHES[round % DASHES.length] },
        symbol: SYMBOLS[(at + round) % SYMBOLS.length],
      };
      return {
        type: 'line',
        name,
        data,
        itemStyle: { color },
        symbolSize: 7,
        showAllSymbol: true,
        ...line,
      };
    }),
  };
  const width = Math.max(plotWidth + legendWidth, 30 + (LETTER_WIDTH + 1.5) * yName.length);
  const svg = drawChart(chart, Math.ceil(width), Math.max(340, 60 + LEGEND_LINE * series.length));
  return asStillPicture(svg, `${yName}, by ${xName}`);
}

/** Drops ECharts's styles for hovering, and gives screen readers a title. */
function asStillPicture(svg: string, title: string): string {
  const text = title.replace(/[<>&]/g, (letter) => `&#${letter.charCodeAt(0)};`);
  const still = svg.replace(/<style.*<\/style>\n?| (class|pointer-events|ecmeta_\w+)="[\w -]*"/gs, '');
  return `${still.replace('>', () => `>\n<title>${text}</title>`)}\n`;
}

const isEven = (values: readonly number[]): boolean =>
  values.every((value, at) => at === 0 || Math.abs((value - values[at - 1]) / (values[1] - values[0]) - 1) < 1e-6);

const tick = (value: number): string =>
  value >= 0.01 && value < 1000 ? String(Number(value.toPrecision(3))) : quantity(value, '').trim();
