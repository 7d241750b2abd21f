import { AMC_FAMILY } from '../../src/isa/amc/resolve.js';
import { HBM_PIM_FAMILY } from '../../src/isa/hbm-pim/resolve.js';
import { resolveMachine } from '../../src/isa/resolve-machine.js';
import { SIMB_FAMILY } from '../../src/isa/simb/resolve.js';

export const resolveSimbMachine = (machine?, set?) => resolveMachine(SIMB_FAMILY, machine, set);
export const resolveHbmPimMachine = (machine?, set?) => resolveMachine(HBM_PIM_FAMILY, machine, set);
export const resolveAmcMachine = (machine?, set?) => resolveMachine(AMC_FAMILY, machine, set);
