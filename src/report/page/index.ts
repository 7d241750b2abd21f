import type { Diagnostic } from '../../support/diagnostic.js';
import type { Run } from '../verdict/facts.js';
import { describeFloor, type Guide, type GuidedFacts, guidedFacts } from '../verdict/guide.js';
import { activityCard } from './activity.js';
import { type ArrayPreview, arraysSection } from './arrays.js';
import { codeSection } from './code.js';
import { type Content, dataTable, folded, Html, html, section } from './html.js';
import { type KernelText, makeListing } from './listing.js';
import { loopsSection } from './loops.js';
import { rooflineCard } from './roofline.js';
import { scriptsFor } from './scripts.js';
import { kernelsSection, stagesSection } from './stages.js';
import { STYLE } from './style.js';
import { summary } from './summary.js';

export interface PageData extends Run {
  readonly guide: Guide;
  readonly kernels: readonly KernelText[];
  readonly arrays: readonly ArrayPreview[];
  readonly warnings: readonly Diagnostic[];
}

export async function printPage(run: PageData): Promise<string> {
  const { report, guide, kernels, arrays, warnings } = run;
  const facts = guidedFacts(guide, run);
  const listing = makeListing(facts, kernels);
  const { policy, scripts } = await scriptsFor(listing);
  const program = facts.programName ?? listing.sources[0]?.name ?? 'A build';
  const ran = listing.kernels.length > 0;
  const parts: [id: string, label: string, content: Content][] = [
    ['verdict', 'Verdict', summary(facts, warnings)],
    ['loops', 'Loops', facts.loops.length > 0 && loopsSection(facts)],
    ['code', 'Code', ran && codeSection(facts, listing, kernels)],
    ['stages', 'Stages', ran && stagesSection(facts)],
    ['kernels', 'Kernels', ran && kernelsSection(facts)],
    ['machine', 'Machine', machineSection(facts)],
    ['arrays', 'Data', arraysSection(report, arrays)],
  ];
  return html`<!doctype html>
    <html lang="en">
    <head>
      <meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="${policy}">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta name="generator" content="pimc">
      <link rel="icon" href="data:,">
      <title>${program} on ${report.machine} · pimc profile</title>
      <style>${new Html(STYLE)}</style>
    </head>
    <body>
      <header>
        <h1>${program} <span>on ${report.target}, machine ${report.machine}</span></h1>
        <nav aria-label="Sections">${parts.map(([id, label, content]) => content && html`<a href="#${id}">${label}</a>`)}</nav>
      </header>
      <main>${parts.map(([, , content]) => content)}</main>
      ${scripts}
    </body>
    </html>
`.markup;
}

function machineSection(facts: GuidedFacts): Html {
  const { report, profile, compilation } = facts;
  const flatten = (group: object, prefix: string): string[][] =>
    Object.entries(group).flatMap(([key, value]) =>
      typeof value === 'object' ? flatten(value, `${prefix}${key}.`) : [[prefix + key, String(value)]],
    );
  const floor = describeFloor(facts);
  return section(
    'machine',
    'The machine',
    html`
    ${report.cycles > 0 && html`<div class="pair">${rooflineCard(facts)}${profile.activity.map(activityCard)}</div>`}
    <div class="card">
      ${floor && html`<p>The floor is the time ${floor}.</p>`}
      ${compilation?.switches.length ? html`<p>Compiled with <code>${compilation.switches.join(' ')}</code>.</p>` : ''}
      ${report.host.work.length > 0 && html`<p>The host’s work: ${report.host.work.join('; ')}.</p>`}
      ${folded('The machine’s parameters', dataTable('Parameters', ['key', 'value'], flatten(report.machineParameters, ''), 2))}
    </div>`,
  );
}
