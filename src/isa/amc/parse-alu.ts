import type { Line } from '../reading/line.js';
import { choose, dottedParts, Mistake, type Token } from '../reading/tokens.js';
import { parseImmediate } from './immediates.js';
import { OPERATIONS } from './instructions.js';
import { ALU_OPS, ELEMENT_TYPES, impliesVector, REGISTER_FILES, sourceType, typesOf } from './operands.js';
import {
  checkReadable,
  checkWritable,
  type Slot,
  startsRegister,
  takeFirst,
  takeRead,
  takeRegister,
} from './parse-operands.js';
import type { AluInstruction, Source } from './program.js';

type Mnemonic = Pick<AluInstruction, 'op' | 'type' | 'from'>;

export function parseAlu(line: Line, slot: Slot): AluInstruction {
  const mnemonic = parseMnemonic(line.take('an operation'));
  const { op } = mnemonic;
  const to = takeRegister(line, 'the destination', REGISTER_FILES, slot);
  checkWritable(to, slot);
  const isVector = impliesVector(to.register);
  const sources: Source[] = [];
  for (let at = 0; at < OPERATIONS[op]; at++) {
    const what = `source ${at + 1} of \`${op}\``;
    if (startsRegister(line.ahead)) {
      const operand = takeRead(line, what, slot);
      const { token, ...read } = operand;
      if (op !== 'copy') checkReadable(operand, slot);
      if (!isVector && impliesVector(read.register, read.element)) {
        const help =
          read.register.file === 'mask' ? 'move it to a vector first' : `name one element, as in \`${token.text}[0]\``;
        throw new Mistake(token, `a scalar instruction cannot read a whole ${read.register.file}`, help);
      }
      sources.push({ kind: 'register', ...read });
    } else {
      const value = parseImmediate(line.take(what), sourceType(mnemonic, at));
      if (sources.some(({ kind }) => kind === 'immediate'))
        throw new Mistake(
          line.previous,
          'an instruction has at most one immediate',
          '`mov` this one to a scalar first',
        );
      sources.push({ kind: 'immediate', value });
    }
  }
  const first = takeFirst(line, isVector, slot);
  if (first !== undefined && !isVector)
    throw new Mistake(
      line.previous,
      'an instruction that writes a scalar runs once, and has no first element',
      'remove it',
    );
  return { ...mnemonic, to: to.register, sources, ...(isVector && { first }) };
}

function parseMnemonic(token: Token): Mnemonic {
  const [name, ...suffixes] = dottedParts(token);
  const op = choose(name, 'an operation', ALU_OPS);
  const converts = op === 'cast' || op === 'reinterpret';
  if (suffixes.length < (op === 'cast' ? 2 : 1) || suffixes.length > (converts ? 2 : 1)) {
    throw converts
      ? new Mistake(token, `\`${op}\` takes the type of its result, then of its source`, `as in \`${op}.f32.i32\``)
      : new Mistake(token, `\`${op}\` takes one type`, `as in \`${op}.${typesOf(op)[0]}\``);
  }
  const [type, from] = suffixes.map((suffix) => {
    const chosen = choose(suffix, 'a type', ELEMENT_TYPES);
    if (typesOf(op).includes(chosen)) return chosen;
    throw new Mistake(suffix, `there is no \`${op}\` on ${chosen}`, `it takes ${typesOf(op).join(', ')}`);
  });
  return { op, type, ...(from && { from }) };
}
