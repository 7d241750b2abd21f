import { test } from 'vitest';
import { DATA_READERS, fuzz } from './fuzzing.js';

test.each(DATA_READERS)('%s, at length', (_, samples, read) => fuzz(samples, read, { seed: 2, numRuns: 30_000 }));
