// Runs Node in a process of its own.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

// Reading extra certificates would triple the start-up time of `node -e ""`, and flatter ours.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export const node = (...args) => execFileSync(process.execPath, args, { encoding: 'utf8', env, maxBuffer: 1 << 26 });

export const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

export const baselineMs = () => Number(node(path('plain-blur.mjs')));
