/** Throws, on the TypeScript side. `kind` is a `Fault`; `value` and `detail` depend on it. */
export declare function fault(kind: i32, lane: i32, bundle: i32, unit: i32, value: f64, detail: i32): void;

/** Checks a bundle for hazards, and gives its `Transition`. */
export declare function prepare(lane: i32, bundle: i32, repeat: i32, pipelines: i32): usize;

/** Gives the plan that takes a bundle one cycle at a time. */
export declare function planByCycle(bundle: i32, repeat: i32): usize;

export declare function logCommand(vault: i32, command: i32, bank: i32, row: i32, cycle: f64): void;
