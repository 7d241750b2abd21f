/** A target's passes as a list, and what happens after each. */

export interface Watchers {
  /** Check what each pass has made. */
  readonly verify?: boolean;
  readonly onPass?: (pass: string, print: () => string) => void;
}

/** A pass that gives back the very program that it got is only a check, and is not shown. */
export type Pass<Program> = readonly [name: string, run: (program: Program) => Program];

/** What a list of passes works on. */
export interface Form<Program> {
  print(program: Program): string;
  /** Drops what a pass has left unused. */
  tidy?(program: Program): Program;
  verify?(program: Program): void;
}

export function runPasses<Program>(
  form: Form<Program>,
  start: Program,
  { verify, onPass }: Watchers,
  passes: readonly Pass<Program>[],
): Program {
  return passes.reduce((program, [name, run]) => {
    const changed = run(program);
    if (changed === program) return program;
    const result = form.tidy?.(changed) ?? changed;
    if (verify) form.verify?.(result);
    onPass?.(name, () => form.print(result));
    return result;
  }, start);
}
