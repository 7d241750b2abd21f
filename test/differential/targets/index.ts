import type { TargetProfile } from '../profile.js';
import { simb } from './simb.js';

export const PROFILES: readonly TargetProfile[] = [simb];
