/** Throws, on the TypeScript side. `kind` is a `Fault`, and `value` the address or number at fault. */
export declare function fault(kind: i32, pe: i32, value: i32): void;
