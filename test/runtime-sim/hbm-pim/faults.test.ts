import { expect, test } from 'vitest';
import { halves, kernel, runAssembly } from './harness.js';

const FILL = 'FILL GRF_A[0], EVEN_BANK';
const commands = (lines: string): string => `.commands\n${lines.replaceAll(' | ', '\n')}`;

test.each([
  [/needs a WR, but gets an RD/, 'RD even [0]', kernel('MOV EVEN_BANK, GRF_A[0]', 'RD even [0]')],
  [/needs an RD, but gets a WR/, 'WR even [0]', kernel(FILL, 'WR even [0]')],
  [/needs the even bank/, 'RD odd [0]', kernel(FILL, 'RD odd [0]')],
  [/needs a WR with data/, 'WR odd [0]', kernel('MUL GRF_A[0], ODD_BANK, HOST', 'WR odd [0]')],
  [/after the microkernel's EXIT/, 'RD even [1]', kernel(FILL, 'RD even [0] | RD even [1]')],
  [/left unfinished: word 0/, 'set odd PIM_OP_MODE = 0', kernel(`${FILL} | JUMP 1, 2`, 'RD even [0] x2')],
  [/entered from AB mode, not AB-PIM/, 'mode SB', kernel(FILL, 'mode SB')],
  [/entered from SB mode, not AB/, 'mode AB', commands('mode AB | mode AB')],
  [/is in SB mode/, 'set odd SRF_A = 1', commands('set odd SRF_A = 1')],
  [/triggers nothing/, 'RD odd [0]', commands('mode AB | RD odd [0]')],
  [/ends in AB mode/, 'mode AB', commands('mode AB')],
  [/address 524160 is outside/, 'RD even [524159] x2', kernel(FILL, 'RD even [524159] x2')],
  [
    /has 1 vectors, so none at 1/,
    'WR odd [0] x2 = feed feed [0]',
    commands('mode AB | WR odd [0] x2 = feed feed [0] | mode SB'),
  ],
  [/no Param `gain`/, 'WR odd [0] = param gain', commands('mode AB | WR odd [0] = param gain | mode SB')],
  [/more than 4000000 commands/, 'loop i x2000000000', commands('loop i x2000000000 | end')],
])('%s', (message, lineText, text) => {
  const diagnostic = { message: expect.stringMatching(message), span: expect.objectContaining({ lineText }) };
  expect(() => runAssembly(text, { set: { srw: true }, data: { feed: halves(32, () => 1) } })).toThrow(
    expect.objectContaining({ kind: 'fault', diagnostics: [expect.objectContaining(diagnostic)] }),
  );
});
