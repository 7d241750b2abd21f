// Loaded before a program, this ends its output with its peak memory in bytes.
import { writeSync } from 'node:fs';

process.on('exit', () => writeSync(1, `\n${process.resourceUsage().maxRSS * 1024}\n`));
