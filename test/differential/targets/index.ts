import type { TargetProfile } from '../profile.js';
import { amc } from './amc.js';
import { amcDynamic, hbmPimDynamic, simbDynamic } from './dynamic.js';
import { hbmPim } from './hbm-pim.js';
import { simb } from './simb.js';
import { simbPairs } from './simb-pairs.js';

export const PROFILES: readonly TargetProfile[] = [
  simb,
  simbPairs,
  hbmPim,
  amc,
  simbDynamic,
  hbmPimDynamic,
  amcDynamic,
];
