import { VAULTS } from '../../../isa/amc/machine.js';
import { upTo } from '../../../support/integers.js';
import { Command } from '../../dram/command.js';
import type { OpenTrack, TimelineCollector } from '../../recording/timeline-collector.js';

const NOBODY = -1;

/**
 * Picks out the DRAM commands that the traced lane causes: its reads and writes, the activate of each row that it is
 * the first to access, and the precharge of each that it is the last to. Refreshes hold up every lane, so all are kept.
 */
export class LaneCommands {
  private readonly tracks: readonly OpenTrack[];
  /** By bank of the cube: the last lane to access its open row, and the commands that await the next access. */
  private readonly users: Int32Array;
  private readonly unclaimed: { command: Command; row: number; cycle: number }[][];

  constructor(
    private readonly timeline: TimelineCollector,
    private readonly banks: number,
  ) {
    this.tracks = upTo(VAULTS).map((vault) => timeline.track(`vault ${vault}`, 'dram'));
    this.users = new Int32Array(VAULTS * banks).fill(NOBODY);
    this.unclaimed = upTo(VAULTS * banks).map(() => []);
  }

  add(vault: number, command: Command, bank: number, row: number, cycle: number): void {
    const { timeline, users } = this;
    const at = vault * this.banks + bank;
    if (command === Command.Activate) users[at] = NOBODY;
    if (!timeline.covers(cycle)) return;
    // A refresh may close a row before any access. That precharge goes with the activate.
    const isSettled = command === Command.Refresh || (command === Command.Precharge && users[at] !== NOBODY);
    if (!isSettled) this.unclaimed[at].push({ command, row, cycle });
    else if (command === Command.Refresh || users[at] === timeline.unit) {
      timeline.addCommand(this.tracks[vault], command, cycle, { bank, row });
    }
  }

  /** The bank's last read or write was for this lane. */
  claim(lane: number, vault: number, bank: number): void {
    const { timeline } = this;
    const at = vault * this.banks + bank;
    const commands = this.unclaimed[at];
    this.users[at] = lane;
    if (commands.length === 0) return;
    if (lane === timeline.unit) {
      for (const { command, row, cycle } of commands)
        timeline.addCommand(this.tracks[vault], command, cycle, { bank, row });
    }
    this.unclaimed[at] = [];
  }
}
