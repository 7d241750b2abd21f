import { type Diagnostic, PimcError } from '../support/diagnostic.js';

/** The simulated machine, or its host, has stopped. */
export const faultError = (message: string, details: Omit<Diagnostic, 'severity' | 'message'> = {}): PimcError =>
  new PimcError([{ severity: 'error', message, ...details }], 'fault');

/** The end of the help for a fault that a limit on steps causes. */
export const RAISE_MAX_STEPS = 'raise `--max-steps` (`maxSteps` in the API)';
