/** HTML in which text stays text: whatever is put into a template is escaped, unless it is itself `Html`. */

export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return String(content).replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

/** Line breaks in the template, with their indents, shrink to one character. */
export const html = (parts: TemplateStringsArray, ...contents: Content[]): Html =>
  new Html(parts.map((part, at) => part.replace(/\n\s+/g, '\n') + render(contents[at])).join(''));

/** Text in which `backquotes` mark code. */
export const prose = (text: string): Html =>
  html`${text.split('`').map((part, at) => (at % 2 === 1 ? html`<code>${part}</code>` : part))}`;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The columns from `firstNumber` on are set to the right. A wide table scrolls by itself. */
export function dataTable(
  label: string,
  heads: readonly string[],
  rows: readonly (readonly Content[])[],
  firstNumber = 1,
): Html {
  const side = (column: number): Content => column >= firstNumber && html` class="n"`;
  return html`<div class="scroll" role="region" aria-label="${label}" tabindex="0"><table>
    <thead><tr>${heads.map((head, at) => html`<th scope="col"${side(at)}>${head}</th>`)}</tr></thead>
    <tbody>${rows.map((row) => html`<tr>${row.map((cell, at) => html`<td${side(at)}>${cell}</td>`)}</tr>`)}</tbody>
  </table></div>`;
}

export const folded = (summary: string, content: Content): Html =>
  html`<details><summary>${summary}</summary>${content}</details>`;

export const section = (id: string, title: string, content: Content): Html =>
  html`<section id="${id}" aria-labelledby="${id}-title"><h2 id="${id}-title">${title}</h2>${content}</section>`;
