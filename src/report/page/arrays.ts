/** The run's inputs and outputs. */
import { count } from '../format.js';
import type { Report } from '../report.js';
import { dataTable, type Html, html, section } from './html.js';

export interface Picture {
  /** A `data:` URI. */
  readonly uri: string;
  readonly width: number;
  readonly height: number;
  /** The values at the ends of its scale. */
  readonly black: number;
  readonly white: number;
  /** Whether these are the array's own least and greatest, and not those of an image file. */
  readonly isStretched: boolean;
}

export interface ArrayPreview {
  readonly role: 'input' | 'output';
  readonly name: string;
  readonly dtype: string;
  readonly shape: readonly number[];
  /** Of its finite values. With none, `min` is above `max`. */
  readonly min: number;
  readonly max: number;
  readonly notFinite: number;
  readonly picture?: Picture;
  /** The picture is of its first two dimensions, with all others at 0. */
  readonly isPlane?: boolean;
}

const short = (value: number): string =>
  String(Number.isInteger(value) && Math.abs(value) < 1e10 ? value : Number(value.toPrecision(4)));

export function arraysSection({ random }: Report, arrays: readonly ArrayPreview[]): Html {
  const roleOf = ({ role, name }: ArrayPreview): string =>
    role === 'input' && random.inputs.includes(name) ? `random input (seed ${random.seed})` : role;
  const rows = arrays.map((array) => [
    html`<code>${array.name}(${array.shape.toReversed().join(', ')})</code>`,
    roleOf(array),
    array.dtype,
    ...[array.min, array.max].map((value) => (Number.isFinite(value) ? short(value) : '')),
    count(array.notFinite),
  ]);
  const pictures = arrays.flatMap((array) => (array.picture ? [pictureOf(array, array.picture, roleOf(array))] : []));
  return section(
    'arrays',
    'Inputs and outputs',
    html`<div class="card">
    ${pictures.length > 0 && html`<div class="pictures">${pictures}</div>`}
    ${dataTable('Arrays', ['array', 'role', 'type', 'least', 'greatest', 'NaN or infinite'], rows, 3)}
  </div>`,
  );
}

function pictureOf({ name, shape, min, max, notFinite, isPlane }: ArrayPreview, picture: Picture, role: string): Html {
  const { uri, width, height, black, white, isStretched } = picture;
  const notes = [
    isPlane && `the plane (x, y${', 0'.repeat(shape.length - 2)})`,
    isStretched && `stretched from ${short(black)} (black) to ${short(white)} (white)`,
    !isStretched && (min < black || max > white) && `clipped to ${black} to ${white}`,
    notFinite > 0 && 'NaN and infinities are black',
  ].filter(Boolean);
  return html`<figure>
    <img src="${uri}" width="${width}" height="${height}" alt="The ${role} ${name}"${width === shape.at(-1) && html` class="exact"`}>
    <figcaption><code>${name}</code> ${[role, ...notes].join('; ')}</figcaption>
  </figure>`;
}
