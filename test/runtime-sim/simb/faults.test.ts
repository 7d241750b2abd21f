import { describe, expect, it } from 'vitest';
import type { Setting } from '../../../src/isa/parameters.js';
import { failureOf, lines, type Setup, simulate, times } from './harness.js';

const TWO_VAULTS = { cubes: 1, vaults: 2 };

/** The fault's message, after the number of the line that it blames. */
function faultOf(code: string, setup: Setup = {}): string {
  const { kind, diagnostics } = failureOf(() => simulate(code, { set: TWO_VAULTS, ...setup }));
  expect(kind).toBe('fault');
  return `${diagnostics[0].span?.line}: ${diagnostics[0].message}`;
}

/** Three lines, after which a4 is `factor` times the PE's number in its group. */
const spread = (factor: number) => `.word 0, ${factor}\nrd_vsm d7, [0]\nmov_arf a4, d7.0\ncalc_arf mul.i32 a4, a4, a0`;

describe('addresses', () => {
  it.each([
    ['ld_rf d0, [0x1000000]', 'PE 0, `ld_rf` uses bank address 0x1000000, outside'],
    ['st_rf [8], d0 pes=4', 'PE 2, `st_rf` uses bank address 0x8, which is not a multiple of 16'],
    [`${spread(-16)}\nld_rf d0, [a4]`, 'PE 1, `ld_rf` uses bank address -0x10, outside'],
    [`${spread(0x600000)}\nst_pgsm [a4], [0]`, 'PE 3, `st_pgsm` uses bank address 0x1200000, outside'],
    [`${spread(8)}\nst_rf [a4], d0 pes=0xd0`, 'PE 7, `st_rf` uses bank address 0x18, which is not'],
    ['rd_pgsm d0, [8180]', 'PE 0, `rd_pgsm` at PGSM address 0x1ff4 has a lane outside'],
    ['wr_pgsm [-8], d0 lanes=0b0110', 'PE 0, `wr_pgsm` at PGSM address -0x8 has a lane outside'],
    [`${spread(4096)}\nld_pgsm [a4], [0]`, 'PE 2, `ld_pgsm` at PGSM address 0x2000 has a lane outside'],
    ['rd_pgsm d0, [2]', 'PGSM address 0x2, which is not a multiple of 4'],
    ['rd_vsm d0, [-4]', 'PE 0, `rd_vsm` at VSM address -0x4 reaches outside'],
    ['wr_vsm [0x3ffe4], d0', '`wr_vsm` at VSM address 0x3ffe4 reaches outside'],
    [`${spread(0x7ffffffc)}\nwr_vsm [a4], d0`, 'PE 1, `wr_vsm` at VSM address 0x7ffffffc reaches outside'],
    ['seti_vsm [0x3fff0], 1', 'in vault 0, `seti_vsm` at VSM address 0x3fff0 reaches outside'],
    ['ld_crf c2, [6]', 'VSM address 0x6, which is not a multiple of 4'],
    ['req 1, 0, 0, 0, [0], [0]', '`req` names cube 1, but they run from 0 to 0'],
    ['seti_crf c2, -1\nreq 0, c2, 0, 0, [0], [0]', '`req` names vault -1'],
    ['req 0, 0, 8, 0, [0], [0]', '`req` names group 8'],
    ['req 0, 0, 0, 4, [0], [0]', '`req` names PE 4'],
    ['req 0, 0, 0, 0, [4], [0]', '`req` uses bank address 0x4, which is not'],
    ['seti_crf c2, 3\njump c2', '`jump` goes to instruction 3, but the program has 2'],
    ['seti_crf c2, -1\ncjump c0, c2', 'in vault 1, `cjump` goes to instruction -1'],
  ])('%j', (code, message) => {
    const fault = faultOf(code);
    expect(fault).toContain(message);
    expect(fault).toMatch(new RegExp(`^${code.split('\n').length}: in vault`));
  });

  it('does not blame a PE outside the mask, or the last word before the code', () => {
    expect(() => simulate(`${spread(-16)}\nld_rf d0, [a4] pes=0x11\nrd_pgsm d0, [a4] pes=1`)).not.toThrow();
    expect(() => simulate('wr_vsm [0x3ffe0], d0')).not.toThrow();
  });
});

describe('races', () => {
  const request = 'req 0, 1, 0, 1, [16], [32]';

  it.each(['rd_vsm d0, [20]', 'wr_vsm [44], d0', 'ld_crf c2, [36]', 'seti_vsm [32], 0', request])(
    '%s touches a reply too early',
    (access) => {
      expect(faultOf(lines(request, access))).toMatch(/^2: .* touches words that a `req` of this phase fills/);
      expect(() => simulate(lines(request, 'sync 0', access), { set: TWO_VAULTS })).not.toThrow();
    },
  );

  it('lets masked lanes pass by a reply', () => {
    expect(() => simulate(lines(request, 'rd_vsm d0, [20] lanes=0b0111'), { set: TWO_VAULTS })).not.toThrow();
  });

  it('sees a req of a stored vector, whichever vault comes first', () => {
    const pair = (store: string, reader: number) =>
      `.vaults ${reader}\nreq 0, ${1 - reader}, 0, 1, [16], [0]\n.vaults ${1 - reader}\n${store}`;
    expect(faultOf(pair('st_rf [16], d0', 0))).toMatch(/^4: in vault 1, PE 1, `st_rf` stores to .* a `req` reads/);
    expect(faultOf(pair('st_pgsm [16], [0]', 1))).toMatch(/^2: in vault 1, `req` reads .* stored to in the same phase/);
    expect(faultOf(pair(`${spread(16)}\nst_rf [a4], d0`, 1))).toContain('stored to in the same phase');
    for (const harmless of ['st_rf [16], d0 pes=0b1101', 'st_rf [32], d0']) {
      for (const reader of [0, 1]) expect(() => simulate(pair(harmless, reader), { set: TWO_VAULTS })).not.toThrow();
    }
  });

  it("sees an access to another PE's transfer in flight", () => {
    const error = failureOf(() => simulate('ld_pgsm [0], [0] pes=0x20\nrd_pgsm d0, [12] pes=0x80'));
    const [{ message, help, notes }] = error.diagnostics;
    expect(message).toBe(
      'in vault 0, PE 7, `rd_pgsm` races with PE 5, whose `ld_pgsm` at PGSM address 0xc is in flight',
    );
    expect([error.kind, help, notes?.[0].span?.line]).toEqual(['fault', 'a `sync` is needed between them', 1]);
    expect(faultOf('st_pgsm [0], [0] pes=1\nwr_pgsm [0], d0 pes=2')).toContain('races with PE 0, whose `st_pgsm`');
    expect(faultOf('ld_pgsm [0], [0] pes=3')).toContain('PE 1, `ld_pgsm` races with PE 0');
  });

  it.each([
    ['a sync between', 'ld_pgsm [0], [0] pes=1\nsync 0\nrd_pgsm d0, [0] pes=2'],
    ['another group', 'ld_pgsm [0], [0] pes=1\nrd_pgsm d0, [0] pes=0x10'],
    ['two reads', 'st_pgsm [0], [0]\nrd_pgsm d0, [0]'],
    ['a wait for the same instruction', 'ld_pgsm [0], [0] pes=1\nrd_pgsm d0, [0]'],
  ])('sees no race with %s', (_, code) => expect(() => simulate(code)).not.toThrow());

  it('sees none from the cycle in which the transfer retires', () => {
    const readAt = (cycle: number) =>
      lines(
        'ld_pgsm [0], [0] pes=1',
        times(cycle - 1, () => 'seti_crf c2, 0'),
        'rd_pgsm d0, [0] pes=2',
      );
    expect(faultOf(readAt(21))).toContain('races');
    expect(() => simulate(readAt(22))).not.toThrow();
  });
});

describe('programs that never end', () => {
  it('sees a deadlock', () => {
    expect(faultOf('.vaults 0\nsync 1\n.vaults 1\nsync 2')).toMatch(
      /^2: .*waits at phase 1, but vault 1 waits at phase 2/,
    );
    expect(faultOf('.vaults 0\n.vaults 1\nsync 2')).toMatch(/^3: in vault 1, `sync` is deadlocked.*vault 0 has ended/);
  });

  it('stops a runaway loop, with or without a sync', () => {
    const loop = (body: string) => `seti_crf c2, top\ntop:\n${body}\njump c2`;
    expect(faultOf(loop(''), { maxSteps: 10_000 })).toMatch(
      /^4: in vault 0, `jump` .*runaway loop: 10000 instructions/,
    );
    expect(faultOf(loop('sync 0'), { maxSteps: 10_000 })).toMatch(/runaway loop: the kernel is past 50000 steps/);
  });

  it('allows exactly maxSteps instructions', () => {
    const code = lines(times(100, () => 'seti_crf c2, 0'));
    expect(simulate(code, { maxSteps: 100 }).instructions.total).toBe(100);
    expect(faultOf(code, { maxSteps: 99 })).toContain('runaway');
  });
});

describe("the simulator's memory", () => {
  const set: Record<string, Setting> = { cubes: 1, vaults: 1, bankBytes: 1 << 28 };
  /** Each turn takes a page of 131 KB, but reads it only, which costs the host little. */
  const walk = (pages: number) => `
    .word 0, 4096
    rd_vsm d7, [0]
    mov_arf a5, d7.0
    seti_crf c2, ${pages}
    seti_crf c3, top
    seti_crf c4, 1
  top:
    calc_arf add.i32 a4, a4, a5
    ld_rf d0, [a4] pes=1
    calc_crf sub.i32 c2, c2, c4
    cjump c2, c3`;

  it('works beyond 2 GB', () => {
    const beyond =
      'st_rf [0xf000000], d7\nreq 0, 0, 0, 3, [0], [16]\nsync 0\nld_pgsm [0], [0xf000000] pes=1\nst_pgsm [0xf001000], [0] pes=1';
    expect(simulate([walk(20_000), beyond], { set, read: { address: 0xf001000, words: 1 } }).wordsOf(0)).toEqual([
      4096,
    ]);
  });

  it('ends short of 4 GB with a clear error', () => {
    expect(failureOf(() => simulate(walk(40_000), { set })).message).toContain('holds 3.88 GB at most');
  });
});
