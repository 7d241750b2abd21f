import type { TargetProfile } from '../profile.js';
import { amc } from './amc.js';
import { hbmPim } from './hbm-pim.js';
import { simb } from './simb.js';

export const PROFILES: readonly TargetProfile[] = [simb, hbmPim, amc];
