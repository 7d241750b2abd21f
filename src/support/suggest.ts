import { distance } from 'fastest-levenshtein';

/** "did you mean `x`?" for the nearest candidate, if one is near enough to be a slip. */
export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.ceil(word.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(word.toLowerCase(), candidate.toLowerCase());
    if (edits < bestDistance && edits < word.length) [best, bestDistance] = [candidate, edits];
  }
  return best === undefined ? undefined : `did you mean \`${best}\`?`;
}
