/**
 * Runs in the browser. The page gets the text of these functions, so they may use nothing else of this program but what
 * they are passed. Only the lines of assembly that are in view are in the document.
 */
import type { count, percent } from '../format.js';
import type { stripes } from './colours.js';
import type { AssemblyLine, Cycles, Listing } from './listing.js';

export interface Helpers {
  readonly count: typeof count;
  readonly percent: typeof percent;
  readonly stripes: typeof stripes;
}

/** The listing is gzipped JSON, in base 64. */
export async function unpack(packed: string): Promise<Listing> {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

export function explore(
  { series, cycles: runCycles, sources, rows, kernels }: Listing,
  { count, percent, stripes }: Helpers,
): void {
  const ROW_HEIGHT = 20;
  const SPARE_ROWS = 8;
  const element = <Kind extends HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;
  const [source, assembly, sheet, detail] = ['source', 'assembly', 'sheet', 'detail'].map((id) => element(id));
  const picker = element<HTMLSelectElement>('kernel');
  const overview = element<HTMLCanvasElement>('overview');
  const sourceRows = Array.from(source.querySelectorAll('.row'));
  const rowNames = [
    ...sources.flatMap(({ name, lines }) => lines.map((_, at) => `${name}:${at + 1}`)),
    'Assembly with no source line',
  ];

  const total = (cycles: Cycles = []): number => cycles.reduce((sum, amount) => sum + amount, 0);
  const figure = (value: number): string =>
    value > 0 && value < 10 ? String(Number(value.toPrecision(2))) : count(value);
  const indexOf = (row: Element | null | undefined): number => Number(row?.getAttribute('data-index') ?? -1);
  const rowUnder = ({ target }: Event): number => indexOf((target as Element).closest('.row'));

  interface Place {
    readonly kernel: number;
    readonly line: number;
  }
  const places: Place[] = kernels.flatMap(({ lines }, kernel) => lines.map((_, line) => ({ kernel, line })));
  const lineAt = ({ kernel, line }: Place): AssemblyLine => kernels[kernel].lines[line];
  const byCost = (some: readonly Place[]): Place[] =>
    some
      .map((place) => ({ place, cost: total(lineAt(place).cycles) }))
      .sort((a, b) => b.cost - a.cost)
      .map(({ place }) => place);
  const hotPlaces = byCost(places.filter((place) => total(lineAt(place).cycles) > 0));

  /** The kernel in view, and its costliest line's cycles. */
  let [shown, hottest] = [-1, 0];
  /** What was clicked: rows of the source, the assembly linked to them, and one line of that. */
  let [chosenRows, linked]: [readonly number[], Place[]] = [[], []];
  let current: Place | undefined;
  let pointedRows: readonly number[] = [];
  let describeChoice = (): void => {};

  const isIn = (own: readonly number[], others: readonly number[]): boolean => own.some((row) => others.includes(row));

  function make(tag: string, ...children: (Node | string)[]): HTMLElement {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  function makeRow(line: number): HTMLElement {
    const { text, cycles, runs } = kernels[shown].lines[line];
    const comment = text.includes(';') ? text.indexOf(';') : text.length;
    const bar = make('i');
    const row = make(
      'div',
      make('span', String(line + 1)),
      ...[runs, total(cycles)].map((value) => make('span', value ? figure(value) : '')),
      make('span', bar),
      make('span', text.slice(0, comment), make('em', text.slice(comment))),
    );
    Object.assign(row, {
      className: 'row',
      id: `a${line}`,
      role: 'option',
      ariaPosInSet: line + 1,
      ariaSetSize: kernels[shown].lines.length,
    });
    row.dataset.index = String(line);
    if (cycles) {
      bar.style.background = stripes(series, cycles);
      row.style.setProperty('--heat', String(Math.sqrt(total(cycles) / hottest)));
    }
    return row;
  }

  function drawRows(): void {
    const { length } = kernels[shown].lines;
    const first = Math.max(0, Math.floor(assembly.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const end = Math.min(length, first + Math.ceil(assembly.clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS);
    sheet.style.paddingTop = `${first * ROW_HEIGHT}px`;
    sheet.replaceChildren(...Array.from({ length: end - first }, (_, at) => makeRow(first + at)));
    mark();
  }

  /** The whole kernel in a strip: its heat, and beside that the lines that are linked. */
  function drawOverview(): void {
    const { lines } = kernels[shown];
    [overview.width, overview.height] = [overview.clientWidth, overview.clientHeight];
    const pen = overview.getContext('2d');
    if (!pen) return;
    const step = Math.min(ROW_HEIGHT, overview.height / lines.length);
    const style = getComputedStyle(overview);
    const [hot, accent] = ['--hot', '--accent'].map((name) => style.getPropertyValue(name));
    for (const [at, line] of lines.entries()) {
      [pen.fillStyle, pen.globalAlpha] = [hot, Math.sqrt(total(line.cycles) / hottest)];
      pen.fillRect(4, at * step, overview.width, Math.max(step, 1));
      [pen.fillStyle, pen.globalAlpha] = [accent, 1];
      if (isIn(line.rows, chosenRows)) pen.fillRect(0, at * step, 3, Math.max(step, 1));
    }
  }

  function mark(): void {
    const set = (row: Element, own: readonly number[], isSelected: boolean): void => {
      row.classList.toggle('linked', isIn(own, chosenRows));
      row.classList.toggle('pointed', isIn(own, pointedRows));
      row.ariaSelected = String(isSelected);
    };
    for (const row of sourceRows) set(row, [indexOf(row)], indexOf(row) === chosenRows[0]);
    for (const row of Array.from(sheet.children))
      set(row, kernels[shown].lines[indexOf(row)].rows, current?.kernel === shown && current.line === indexOf(row));
    for (const pane of [source, assembly]) {
      const selected = pane.querySelector('[aria-selected=true]');
      if (selected) pane.setAttribute('aria-activedescendant', selected.id);
      else pane.removeAttribute('aria-activedescendant');
    }
  }

  function describe(title: string, cycles: Cycles = [], more = ''): void {
    const all = total(cycles);
    const parts = cycles
      .map((amount, at) => ({ amount, ...series[at] }))
      .filter(({ amount }) => amount > 0)
      .sort((a, b) => b.amount - a.amount)
      .map(({ amount, name, colour }) => {
        const swatch = Object.assign(make('i'), { className: 'swatch' });
        swatch.style.background = colour;
        return make('span', swatch, `${name} ${figure(amount)}`);
      });
    const cost = all > 0 ? `${figure(all)} cycles, ${percent(all / runCycles)} of the run` : 'no cycles of its own';
    detail.replaceChildren(make('b', title), make('span', cost + more), ...parts);
  }

  const describeRow = (row: number): void => describe(rowNames[row], rows[row]);

  function describeLine(place: Place): void {
    const { cycles, runs, rows: own } = lineAt(place);
    const origins = [...new Set(own)]
      .filter((row) => row < rows.length - 1)
      .map((row) => rowNames[row])
      .join(', ');
    const more = `${runs ? `; run ${figure(runs)}×` : ''}${origins && `; from ${origins}`}`;
    describe(`${kernels[place.kernel].name}.asm:${place.line + 1}`, cycles, more);
  }

  /** Scrolls the pane alone, and only if it must. */
  function reveal(pane: HTMLElement, top: number, height: number): void {
    if (top < pane.scrollTop || top + height > pane.scrollTop + pane.clientHeight)
      pane.scrollTop = top - (pane.clientHeight - height) / 2;
  }

  function revealRow(index: number | undefined): void {
    const row = document.getElementById(`s${index}`);
    if (row) reveal(source, row.offsetTop, row.offsetHeight);
  }

  function show({ kernel, line }: Place): void {
    if (kernel !== shown) {
      const { lines } = kernels[kernel];
      [shown, picker.selectedIndex] = [kernel, kernel];
      hottest = lines.reduce((most, { cycles }) => Math.max(most, total(cycles)), Number.MIN_VALUE);
      sheet.replaceChildren();
      Object.assign(sheet.style, { paddingTop: '0', height: `${lines.length * ROW_HEIGHT}px` });
      assembly.scrollTop = 0;
    }
    reveal(assembly, line * ROW_HEIGHT, ROW_HEIGHT);
    drawRows();
    drawOverview();
  }

  const positionOf = (some: readonly Place[]): number =>
    some.findIndex(({ kernel, line }) => kernel === current?.kernel && line === current.line);

  function choose(
    own: readonly number[],
    pick: (among: readonly Place[]) => Place | undefined,
    tell: () => void,
  ): void {
    chosenRows = own;
    linked = places.filter((place) => isIn(lineAt(place).rows, own));
    current = pick(linked);
    describeChoice = tell;
    tell();
    element('matches').textContent =
      linked.length > 0 ? `${count(positionOf(linked) + 1)} of ${count(linked.length)}` : 'none linked';
    for (const id of ['previous', 'next']) element<HTMLButtonElement>(id).disabled = linked.length < 2;
    revealRow(own[0]);
    if (current) show(current);
    else {
      mark();
      drawOverview();
    }
  }

  const chooseRow = (row: number): void =>
    choose(
      [row],
      (among) => byCost(among)[0],
      () => describeRow(row),
    );
  const chooseLine = (place: Place): void =>
    choose(
      lineAt(place).rows,
      () => place,
      () => describeLine(place),
    );

  function step(by: number): void {
    const place = linked[(positionOf(linked) + by + linked.length) % linked.length];
    choose(
      chosenRows,
      () => place,
      () => describeLine(place),
    );
  }

  function showKernel(kernel: number): void {
    chooseLine(hotPlaces.find((place) => place.kernel === kernel) ?? { kernel, line: 0 });
  }

  function point(own: readonly number[], tell: () => void): void {
    pointedRows = own;
    mark();
    tell();
  }

  /** Arrows, Page Up and Down, Home and End move among `length` rows. */
  function onKeys(pane: HTMLElement, position: () => [at: number, length: number], go: (to: number) => void): void {
    const page = Math.floor(pane.clientHeight / ROW_HEIGHT);
    const moves: Record<string, number> = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -page,
      PageDown: page,
      Home: -Infinity,
      End: Infinity,
    };
    pane.addEventListener('keydown', (event) => {
      const [at, length] = position();
      if (!(event.key in moves) || length === 0) return;
      event.preventDefault();
      go(Math.max(0, Math.min(at + moves[event.key], length - 1)));
    });
  }

  function onRow(pane: HTMLElement, type: string, act: (index: number) => void): void {
    pane.addEventListener(type, (event) => rowUnder(event) >= 0 && act(rowUnder(event)));
  }

  onRow(source, 'click', chooseRow);
  onRow(source, 'mouseover', (row) => point([row], () => describeRow(row)));
  onRow(assembly, 'click', (line) => chooseLine({ kernel: shown, line }));
  onRow(assembly, 'mouseover', (line) => {
    const place = { kernel: shown, line };
    point(lineAt(place).rows, () => describeLine(place));
    revealRow(pointedRows[0]);
  });
  for (const pane of [source, assembly]) pane.addEventListener('mouseleave', () => point([], describeChoice));
  onKeys(
    source,
    () => [sourceRows.findIndex((row) => indexOf(row) === chosenRows[0]), sourceRows.length],
    (to) => chooseRow(indexOf(sourceRows[to])),
  );
  onKeys(
    assembly,
    () => [current?.kernel === shown ? current.line : -1, kernels[shown].lines.length],
    (line) => chooseLine({ kernel: shown, line }),
  );
  assembly.addEventListener('scroll', drawRows);
  picker.addEventListener('change', () => showKernel(picker.selectedIndex));
  element('previous').addEventListener('click', () => step(-1));
  element('next').addEventListener('click', () => step(1));
  let rank = -1;
  element('hottest').addEventListener('click', () => {
    rank = positionOf(hotPlaces) === rank ? (rank + 1) % hotPlaces.length : 0;
    if (hotPlaces.length > 0) chooseLine(hotPlaces[rank]);
  });
  overview.addEventListener('click', ({ offsetY }) => {
    assembly.scrollTop = (offsetY / overview.clientHeight) * assembly.scrollHeight - assembly.clientHeight / 2;
  });
  for (const link of Array.from(document.querySelectorAll<HTMLElement>('[data-kernel]')))
    link.addEventListener('click', () => showKernel(Number(link.dataset.kernel)));
  addEventListener('resize', () => {
    drawRows();
    drawOverview();
  });

  show({ kernel: 0, line: 0 });
  const costs = rows.slice(0, -1).map(total);
  const most = costs.reduce((a, b) => Math.max(a, b), 0);
  chooseRow(most > 0 ? costs.indexOf(most) : rows.length - 1);
  document.body.dataset.ready = 'true';
}
