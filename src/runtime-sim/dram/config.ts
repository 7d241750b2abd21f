/** What describes one DRAM channel: a set of banks under one controller. */

export enum Command {
  Activate,
  Precharge,
  Read,
  Write,
  /** Of all banks at once, so its rules have channel scope. */
  Refresh,
  Count,
}

/** After `previous`, `next` must wait `gap` cycles in the same bank, bank group or channel. */
export interface Rule {
  /** The timing parameter that it stands for. */
  readonly name: string;
  readonly scope: 'bank' | 'bankGroup' | 'channel';
  readonly previous: Command;
  readonly next: Command;
  readonly gap: number;
}

export interface DramConfig {
  readonly banks: number;
  /** Banks are numbered group by group. */
  readonly banksPerGroup: number;
  readonly rules: readonly Rule[];
  /** No five activates fall within this many cycles. */
  readonly tFAW: number;
  /** Cycles from a column command to the end of its data. */
  readonly readLatency: number;
  readonly writeLatency: number;
  /** A refresh falls due at each multiple of this; Infinity for none. */
  readonly refreshInterval: number;
  /** `closed` precharges a row once no queued request hits it; `open` only when another row is wanted. */
  readonly pagePolicy: 'open' | 'closed';
  /** `fcfs` serves each queue in order of arrival; `fr-fcfs` puts hits on an open row first. */
  readonly scheduler: 'fr-fcfs' | 'fcfs';
  /** One queue for each bank, or one for all. Requests beyond its depth wait outside, unseen by the scheduler. */
  readonly queue: { readonly scope: 'bank' | 'channel'; readonly depth: number };
}

export interface LoggedCommand {
  readonly cycle: number;
  readonly command: Command;
  /** 0 for a refresh. */
  readonly bank: number;
  /** The row opened, closed or accessed; 0 for a refresh. */
  readonly row: number;
}

export const isColumnCommand = (command: Command): boolean => command === Command.Read || command === Command.Write;
