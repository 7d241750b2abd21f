/** What describes one DRAM channel: a set of banks under one controller. */
import { RuleField, Setting } from './channel.js';
import type { Command, Scope } from './command.js';

/** After `previous`, `next` must wait `gap` cycles in the same bank, bank group or channel. */
export interface Rule {
  /** The timing parameter that it stands for. */
  readonly name: string;
  readonly scope: Scope;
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

/** What `new Channel` takes. */
export function channelSettings(config: DramConfig): Float64Array {
  const settings = new Float64Array(Setting.Rules + config.rules.length * RuleField.Count);
  settings[Setting.Banks] = config.banks;
  settings[Setting.BanksPerGroup] = config.banksPerGroup;
  settings[Setting.TFAW] = config.tFAW;
  settings[Setting.ReadLatency] = config.readLatency;
  settings[Setting.WriteLatency] = config.writeLatency;
  settings[Setting.RefreshInterval] = config.refreshInterval;
  settings[Setting.ClosesRows] = Number(config.pagePolicy === 'closed');
  settings[Setting.IsFcfs] = Number(config.scheduler === 'fcfs');
  settings[Setting.SharesQueue] = Number(config.queue.scope === 'channel');
  settings[Setting.QueueDepth] = config.queue.depth;
  for (const [index, { scope, previous, next, gap }] of config.rules.entries()) {
    settings.set([scope, previous, next, gap], Setting.Rules + index * RuleField.Count);
  }
  return settings;
}
