/** Damages one file of a build: its bytes, its tokens, or the structure of its JSON. */

export class Dice {
  constructor(private state: number) {}

  below(count: number): number {
    this.state = (Math.imul(this.state, 747796405) + 2891336453) | 0;
    const bits = Math.imul(this.state ^ (this.state >>> 15), 0x2c1b3c6d);
    return Math.floor((((bits ^ (bits >>> 13)) >>> 0) / 2 ** 32) * count);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}

const EDGES = [3, 4, 5, 7, 8, 12, 16, 20, 24, 28, 30, 31, 32, 36, 53].flatMap((bits) => [2 ** bits - 1, 2 ** bits]);
const NUMBERS = [0, 1, 2, 3, -1, -4, -16, -(2 ** 31), 0.5, 1e300, ...EDGES];
const WORDS = ['', '__proto__', 'constructor', '../x', '/x', '"', '[', ']', '=', ':', '.', '@', '\u2212', '\0', '😀'];
const TOKEN = /0x[\da-f]+|\d+|[a-z_]+/gi;

const otherNumber = (dice: Dice, old: number): number =>
  dice.pick([dice.pick(NUMBERS), dice.pick(NUMBERS), old + 1, old - 1, old * 2, -old, old + 16, dice.below(40)]);

export function mutateBytes(text: string, dice: Dice): string {
  const [at, from] = [dice.below(text.length), dice.below(text.length)];
  const insert = dice.pick(['', String.fromCharCode(dice.below(256)), text.slice(from, from + dice.below(40))]);
  return text.slice(0, at) + insert + text.slice(at + dice.pick([0, 1, 1, 8, text.length]));
}

export function mutateToken(text: string, dice: Dice): string {
  const tokens = [...text.matchAll(TOKEN)];
  const numbers = tokens.filter(([word]) => /^\d/.test(word));
  const token = dice.pick(dice.below(3) > 0 ? numbers : tokens);
  if (!token) return text;
  const [word] = token;
  const other = /^\d/.test(word) ? otherNumber(dice, Number(word)) : dice.pick(dice.pick([WORDS, tokens.map(String)]));
  return text.slice(0, token.index) + other + text.slice(token.index + word.length);
}

export function mutateLines(text: string, dice: Dice): string {
  const lines = text.split('\n');
  const moved = dice.below(2) === 0 ? lines.splice(dice.below(lines.length), 1) : [dice.pick(lines)];
  if (dice.below(3) > 0) lines.splice(dice.below(lines.length + 1), 0, ...moved);
  return lines.join('\n');
}

export function mutateJson(text: string, dice: Dice): string {
  const root = JSON.parse(text);
  const slots: [holder: object, key: string][] = [];
  const walk = (holder: object): void => {
    for (const [key, value] of Object.entries(holder)) {
      slots.push([holder, key]);
      if (typeof value === 'object' && value !== null && key !== 'files' && key !== 'energy') walk(value);
    }
  };
  walk(root);
  const [holder, key] = dice.pick(slots);
  const old = holder[key];
  const alike = slots.filter(
    ([other, name]) => name === key || (typeof old === 'string' && typeof other[name] === 'string'),
  );
  const copyOf = ([other, name]: (typeof slots)[number]) => structuredClone(other[name]);
  const way = dice.below(10);
  if (way === 0) Array.isArray(holder) ? holder.splice(Number(key), 1) : delete holder[key];
  else if (way === 1) holder[key] = dice.pick([null, true, [], {}, dice.pick(WORDS), copyOf(dice.pick(slots))]);
  else if (typeof old === 'number') holder[key] = otherNumber(dice, old);
  else if (typeof old === 'boolean') holder[key] = !old;
  else if (Array.isArray(holder) && way < 6) holder.splice(dice.below(holder.length), 0, structuredClone(old));
  else holder[key] = copyOf(dice.pick(alike));
  return JSON.stringify(root);
}
