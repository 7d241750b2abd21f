/** Damages one file of a build: its bytes, its tokens, or the structure of its JSON. */

export class Rng {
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

const otherNumber = (rng: Rng, old: number): number =>
  rng.pick([rng.pick(NUMBERS), rng.pick(NUMBERS), old + 1, old - 1, old * 2, -old, old + 16, rng.below(40)]);

export function mutateBytes(text: string, rng: Rng): string {
  const [at, from] = [rng.below(text.length), rng.below(text.length)];
  const insert = rng.pick(['', String.fromCharCode(rng.below(256)), text.slice(from, from + rng.below(40))]);
  return text.slice(0, at) + insert + text.slice(at + rng.pick([0, 1, 1, 8, text.length]));
}

export function mutateToken(text: string, rng: Rng): string {
  const tokens = [...text.matchAll(TOKEN)];
  const numbers = tokens.filter(([word]) => /^\d/.test(word));
  const token = rng.pick(rng.below(3) > 0 ? numbers : tokens);
  if (!token) return text;
  const [word] = token;
  const other = /^\d/.test(word) ? otherNumber(rng, Number(word)) : rng.pick(rng.pick([WORDS, tokens.map(String)]));
  return text.slice(0, token.index) + other + text.slice(token.index + word.length);
}

export function mutateLines(text: string, rng: Rng): string {
  const lines = text.split('\n');
  const moved = rng.below(2) === 0 ? lines.splice(rng.below(lines.length), 1) : [rng.pick(lines)];
  if (rng.below(3) > 0) lines.splice(rng.below(lines.length + 1), 0, ...moved);
  return lines.join('\n');
}

/** With `focus`, it changes only what lies under those keys. */
export function mutateJson(text: string, rng: Rng, focus?: readonly string[]): string {
  const root = JSON.parse(text);
  const slots: [holder: object, key: string][] = [];
  const focused: typeof slots = [];
  const walk = (holder: object, isFocused: boolean): void => {
    for (const [key, value] of Object.entries(holder)) {
      const isWanted = isFocused || !!focus?.includes(key);
      slots.push([holder, key]);
      if (isWanted) focused.push([holder, key]);
      if (typeof value === 'object' && value !== null && key !== 'files' && key !== 'energy') walk(value, isWanted);
    }
  };
  walk(root, false);
  const [holder, key] = rng.pick(focused.length > 0 ? focused : slots);
  const old = holder[key];
  const alike = slots.filter(
    ([other, name]) => name === key || (typeof old === 'string' && typeof other[name] === 'string'),
  );
  const copyOf = ([other, name]: (typeof slots)[number]) => structuredClone(other[name]);
  const way = rng.below(10);
  if (way === 0) Array.isArray(holder) ? holder.splice(Number(key), 1) : delete holder[key];
  else if (way === 1) holder[key] = rng.pick([null, true, [], {}, rng.pick(WORDS), copyOf(rng.pick(slots))]);
  else if (typeof old === 'number') holder[key] = otherNumber(rng, old);
  else if (typeof old === 'boolean') holder[key] = !old;
  else if (Array.isArray(holder) && way < 6) holder.splice(rng.below(holder.length), 0, structuredClone(old));
  else holder[key] = copyOf(rng.pick(alike));
  return JSON.stringify(root);
}
