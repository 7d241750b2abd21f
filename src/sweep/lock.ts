/**
 * Gives a results file one writer, even among the hosts of a cluster. Node has no `flock`, so each writer makes an empty
 * claim beside the file, under a name of its own, and touches it while it lives. A writer holds the lock if it finds no
 * other claim after making its own. No name is used twice, so removing a dead claim can never remove a live one.
 */
import { closeSync, existsSync, fstatSync, openSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { digest } from '../io/digest.js';
import { attempt } from '../io/files.js';
import { isRunning } from '../io/temporary.js';
import { refuse } from '../support/diagnostic.js';

const BEAT_MS = 250;
/** A claim that stays untouched for this long is dead, whatever its process seems to be. */
const SILENCE_MS = 10_000;

export interface Lock {
  /** A path for the holder's own use, which goes with the claim. */
  readonly scratch: string;
  /** Refuses if another writer has taken over, as it may from one that was suspended. */
  confirm(): void;
  release(): void;
}

/** `real` is `path` past any link. */
export async function lock(path: string, real: string, signal?: AbortSignal): Promise<Lock> {
  const folder = dirname(real);
  const prefix = `.pimc-${digest(basename(real))}-`;
  const host = digest(hostname());
  const claims = (): string[] =>
    attempt(`lock ${path}`, () => readdirSync(folder)).filter(
      (name) => name.startsWith(prefix) && name.endsWith('.lock'),
    );

  for (;;) {
    for (const name of claims()) {
      const [itsHost, pid] = name.slice(prefix.length).split('-');
      const mayLive = itsHost !== host || isRunning(Number(pid));
      if (mayLive && (await beats(join(folder, name), signal))) {
        refuse(`another sweep is writing ${path}: process ${pid}${itsHost === host ? '' : ' of another host'}`, {
          help: 'wait for it, or name another file',
        });
      }
      attempt(`lock ${path}`, () => remove(join(folder, name)));
    }
    const name = `${prefix}${host}-${process.pid}-${Math.random().toString(36).slice(2)}.lock`;
    const claim = join(folder, name);
    attempt(`write ${path}`, () => writeFileSync(claim, '', { flag: 'wx' }));
    if (claims().every((other) => other === name)) return hold(claim, path);
    remove(claim);
    await sleep(Math.random() * BEAT_MS);
  }
}

function hold(claim: string, path: string): Lock {
  const heart = setInterval(() => {
    try {
      utimesSync(claim, new Date(), new Date());
    } catch {
      // `confirm` reports a claim that has gone.
    }
  }, BEAT_MS).unref();
  return {
    scratch: scratchOf(claim),
    confirm() {
      if (!existsSync(claim)) refuse(`another sweep has taken over ${path}, or its lock was removed`);
    },
    release() {
      clearInterval(heart);
      remove(claim);
    },
  };
}

const scratchOf = (claim: string): string => `${claim}.tmp`;

function remove(claim: string): void {
  for (const file of [scratchOf(claim), claim]) rmSync(file, { force: true });
}

/** Watches for a change, which needs no agreement between the hosts' clocks. */
async function beats(claim: string, signal?: AbortSignal): Promise<boolean> {
  const first = touchedAt(claim);
  for (let waited = 0; waited < SILENCE_MS; waited += BEAT_MS / 5) {
    signal?.throwIfAborted();
    const latest = touchedAt(claim);
    if (latest === undefined) return false;
    if (latest !== first) return true;
    await sleep(BEAT_MS / 5);
  }
  return false;
}

/** Opening a file makes NFS ask the server, where `stat` may answer from a cache. */
function touchedAt(claim: string): number | undefined {
  try {
    const file = openSync(claim, 'r');
    const { mtimeMs } = fstatSync(file);
    closeSync(file);
    return mtimeMs;
  } catch {
    return undefined;
  }
}
