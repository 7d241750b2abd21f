/** Builds with what format 2 added: loops, `paramBounds`, and host programs with `count` and `keeps`. */
import { compile } from '../../../src/index.js';

const SOURCE = `
  Input<real> a(8), w(8); Input<i32> n(8); Param<i32> trips = 3, at = 2; w.resident();
  State<real> s(8) = a, seen(8) = 0;
  iterate (step, trips) {
    iterate (inner, 2) { Func next(x) = s(x) * w(x); s = next; }
    RDom r(0, n(x) % 4);
    Func noted(x) = seen(x); noted(x) = max(noted(x), a(r + at) + s(step));
    until (noted(0) > 100);
    seen = noted;
  }
  Output s(8), seen(8);
  noted.compute_on_host(); until.compute_on_host();`;

const MACHINES = { simb: { cubes: 1, vaults: 1, groups: 1, pes: 2 }, 'hbm-pim': { channels: 1 }, amc: { lanes: 2 } };

export async function loopBuild(target: string): Promise<Record<string, string>> {
  const { files } = await compile(SOURCE, { target, set: MACHINES[target], host: 'auto' });
  return Object.fromEntries(Object.entries(files).filter(([name]) => /\.(asm|json)$/.test(name)));
}
