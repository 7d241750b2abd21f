import { refuse } from '../support/diagnostic.js';

/** Tells a file from a newer pimc apart from one that is merely wrong. */
export function checkFormatVersion(what: string, found: unknown, supported: number): void {
  if (typeof found === 'number' && Number.isInteger(found) && found >= 1 && found <= supported) return;
  if (typeof found === 'number' && found > supported) {
    refuse(`${what} has formatVersion ${found}, but this pimc reads only up to ${supported}`, {
      help: 'it was written for a newer pimc: upgrade, or make it again with this one',
    });
  }
  refuse(
    `${what} needs \`"formatVersion": 1\`${supported > 1 ? ` or up to ${supported}` : ''}, but has ${describeJson(found)}`,
  );
}

export const isJsonObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** For a message. It does not look inside a list or an object, which may be of any size. */
export function describeJson(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  return isJsonObject(value) ? 'an object' : (JSON.stringify(value) ?? 'none');
}
