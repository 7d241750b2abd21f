/** A chart as a part of the page: it scales with its column, and takes the colour of the text around it. */
import { type Chart, drawChart } from '../charts/svg.js';
import { quantity } from '../format.js';
import { Html, html } from './html.js';

const FAINT = 'rgba(128,138,150,0.25)';
const LONGEST_LABEL = 16;

export const TEXT = { color: 'currentColor', fontSize: 11 } as const;

export const AXIS = {
  axisLabel: { ...TEXT, hideOverlap: true },
  nameTextStyle: TEXT,
  nameLocation: 'middle',
  axisLine: { lineStyle: { color: FAINT } },
  axisTick: { show: false },
  splitLine: { lineStyle: { color: FAINT } },
} as const;

export const shortened = (label: string): string =>
  label.length > LONGEST_LABEL ? `${[...label].slice(0, LONGEST_LABEL - 1).join('')}…` : label;

/** Three digits and a prefix, with no unit. */
export const compact = (value: number): string =>
  value < 1000 ? String(Number(value.toPrecision(3))) : quantity(value, '').replace(' ', '');

export function figure(description: string, chart: Chart, width: number, height: number): Html {
  return html`<div class="chart" role="img" aria-label="${description}">${new Html(slimmed(drawChart(chart, width, height)))}</div>`;
}

/**
 * Drops what only a live chart needs, which is numbered by instance and would make equal runs give unequal pages. Then
 * joins neighbouring shapes of one colour, of which a heat map has thousands. Text has its `<` escaped, so is untouched.
 */
function slimmed(svg: string): string {
  return svg
    .replace(/<style[^>]*>.*?<\/style>|<defs[^>]*>\s*<clipPath.*?<\/defs>/gs, '')
    .replace(/<[^>]*>/g, (tag) => tag.replace(/ (class|clip-path|ecmeta_\w+|xmlns[:\w]*)="[^"]*"/g, ''))
    .replace(/<path d="[^"]*"( fill="[^"]*")><\/path>(?:\s*<path d="[^"]*"\1><\/path>)+/g, (run, fill) => {
      const shapes = [...run.matchAll(/ d="([^"]*)"/g)].map(([, shape]) => shape.replace(/(\.\d)\d+/g, '$1'));
      return `<path d="${shapes.join('')}"${fill}></path>`;
    });
}
