import { present } from '../../support/invariant.js';
import { amc } from './amc.js';
import type { Guide } from './guide.js';
import { hbmPim } from './hbm-pim.js';
import { simb } from './simb.js';

/** A new target is one more file beside this one, and one more entry here. */
const GUIDES: Readonly<Record<string, Guide>> = { simb, 'hbm-pim': hbmPim, amc };

export const guideFor = (target: string): Guide => present(GUIDES[target], `the guide to ${target}`);
