/**
 * What the WebAssembly interpreter and the TypeScript around it agree on. Both compilers read this file, so it holds
 * only enums.
 *
 * The interpreter leaves a trace of 32-bit words, with all that timing needs and the code does not say:
 *
 *   jump, cjump      the target's index, or `Trace.NotTaken`
 *   rd_vsm, wr_vsm   the number of distinct addresses
 *   req              the vault, the PE within it, and the row
 *   a PGSM access    the first active PE's address, then each PE's distance from it as changes; only from the
 *                    phase's first ld_pgsm or st_pgsm on
 *   a bank access    the row if all active PEs share it; otherwise `Trace.RowsDiffer`, then the rows as changes
 *
 * "Changes" are a mask of the PEs whose value differs from their last of that kind in the phase (0 at first), then
 * the new values in order of PE.
 */

export enum Trace {
  RowsDiffer = -1,
  NotTaken = -2,
  /** ld_pgsm and st_pgsm leave two lists of changes. */
  MostWordsAStep = 68,
}

/** Byte offsets in a decoded instruction. */
export enum Code {
  Opcode = 0,
  Operation = 1,
  /** The `vec_mask`; above it, in scalar-vector mode, the scalar's lane plus one. */
  Lanes = 2,
  /** Bit n is set if operand n names a register. */
  Registers = 3,
  Pes = 4,
  /** Up to six words. */
  Operands = 8,
  Bytes = 32,
}

export enum Limit {
  /** The opcode of the record that follows a program's last instruction. */
  EndOpcode = 31,
  /** Instructions in one call of `run`. Short calls bound the trace, and let the engine swap in optimised code. */
  Slice = 4096,
  /** Elements in one call of `place` or `collect`. */
  Batch = 8192,
}

export enum Status {
  Running,
  AtSync,
  AtEnd,
}

export enum Fault {
  BankRange,
  BankAlignment,
  PgsmRange,
  PgsmAlignment,
  VsmRange,
  VsmAlignment,
  JumpTarget,
  NoSuchCube,
  NoSuchVault,
  NoSuchGroup,
  NoSuchPe,
  ReplyNotCertain,
  RequestOfStored,
  StoreToRequested,
  OutOfMemory,
}

export enum Actor {
  /** In place of a PE's number. */
  ControlCore = -1,
}
