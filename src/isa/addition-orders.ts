/**
 * The order in which a machine took the additions of its sums, where it may reorder them at run time. For each stage,
 * each accumulator and each sum that it gathered, launch after launch, the additions as they ran, numbered from 0 in
 * program order. A stage in a loop that added too much to record has no accumulators.
 */
export type AdditionOrders = ReadonlyMap<string, readonly (readonly Int32Array[])[]>;
