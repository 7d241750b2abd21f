/** Small runs on each target, and ways to read a page with no browser. */
import { gunzipSync } from 'node:zlib';
import type { Listing } from '../../src/report/page/listing.js';

/** The sum is on line 4, and the product on line 5. */
export const program = (type: string, size = 'W = 128, H = 32') => `const ${size};
Input<${type}> a(W, H);
Input<${type}> b(W, H);
Func both(x, y) = a(x, y) + b(x, y);
Func out(x, y) = both(x, y) * a(x, y);
Output out(W, H);
`;

export const RUNS = {
  simb: { source: program('f32'), options: { target: 'simb', set: { cubes: 1, vaults: 2 } } },
  'hbm-pim': { source: program('f16'), options: { target: 'hbm-pim', set: { channels: 2 } } },
  amc: { source: program('f32'), options: { target: 'amc', set: { lanes: 2 } } },
};

export const HOSTILE = `</script><img src=x onerror="window.hit=1"> 'q' &amp; {a|b} {c} <!-- $& \``;

export const listingOf = (page = ''): Listing =>
  JSON.parse(gunzipSync(Buffer.from(/id="listing">([^<]*)</.exec(page)?.[1] ?? '', 'base64')).toString());

export const textOf = (markup = ''): string =>
  markup.replace(/<[^>]*>/g, '').replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
