/** Throws, on the TypeScript side. `kind` is a `Fault`, and `value` the address or number at fault. */
export declare function fault(kind: i32, pe: i32, value: i32): void;

/** Throws too: the instruction at `pc` overlaps another PE's ld_pgsm or st_pgsm, issued at `otherPc`. */
export declare function race(vault: i32, pc: i32, pe: i32, otherPc: i32, otherPe: i32, address: i32): void;

export declare function logCommand(vault: i32, group: i32, command: i32, bank: i32, row: i32, cycle: f64): void;
