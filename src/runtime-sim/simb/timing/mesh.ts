/**
 * The vaults of a cube form a mesh, and so do the cubes. Packets take X-Y routes over the combined grid, where all the
 * links that cross between two cubes are one SERDES link in each direction.
 */
import { meshColumns, type SimbMachine, vaultCount } from '../../../isa/simb/machine.js';
import { later } from '../../dram/later.js';

enum Direction {
  East,
  West,
  South,
  North,
  Count,
}

/** Keeps sums of fractional link times from rounding up a whole cycle. */
const SLACK = 1e-6;

/** The cycles for which a packet of some size holds each kind of link. */
export interface PacketSize {
  readonly bytes: number;
  readonly onChip: number;
  readonly serdes: number;
}

/** The cycles that a barrier's signals take. */
export interface BarrierDelays {
  /** By vault, to the master. */
  readonly signal: Float64Array;
  /** From the master to the farthest vault. */
  readonly release: number;
}

export class Mesh {
  serdesBytes = 0;
  private readonly xs: Int32Array;
  private readonly ys: Int32Array;
  /** By vault and direction: the next vault, and the link to it. SERDES links are numbered after the others. */
  private readonly neighbours: Int32Array;
  private readonly links: Int32Array;
  private readonly linkFree: Float64Array;
  private readonly firstSerdesLink: number;
  private readonly hopLatency: number;

  constructor(private readonly machine: SimbMachine) {
    const count = vaultCount(machine);
    const columns = meshColumns(machine.vaults);
    const cubeColumns = meshColumns(machine.cubes);
    const width = columns * cubeColumns;
    const cubeOf = (vault: number) => Math.floor(vault / machine.vaults);
    const grid = new Int32Array(count);
    this.xs = new Int32Array(count);
    this.ys = new Int32Array(count);
    for (let vault = 0; vault < count; vault++) {
      const [cube, local] = [cubeOf(vault), vault % machine.vaults];
      this.xs[vault] = (cube % cubeColumns) * columns + (local % columns);
      this.ys[vault] = Math.floor(cube / cubeColumns) * (machine.vaults / columns) + Math.floor(local / columns);
      grid[this.ys[vault] * width + this.xs[vault]] = vault;
    }
    this.firstSerdesLink = count * Direction.Count;
    this.neighbours = new Int32Array(this.firstSerdesLink);
    this.links = new Int32Array(this.firstSerdesLink);
    const strides = [1, -1, width, -width];
    for (let exit = 0; exit < this.firstSerdesLink; exit++) {
      const [vault, direction] = [Math.floor(exit / Direction.Count), exit % Direction.Count];
      // No route leaves the grid, so what lies past an edge does not matter.
      const next = grid[this.ys[vault] * width + this.xs[vault] + strides[direction]] ?? vault;
      const serdesLink = this.firstSerdesLink + cubeOf(vault) * Direction.Count + direction;
      this.neighbours[exit] = next;
      this.links[exit] = cubeOf(next) === cubeOf(vault) ? exit : serdesLink;
    }
    this.linkFree = new Float64Array(this.firstSerdesLink + machine.cubes * Direction.Count);
    this.hopLatency = machine.network.tNoC;
  }

  packetSize(payloadBytes: number): PacketSize {
    const { network, tCK } = this.machine;
    const bytes = network.headerBytes + payloadBytes;
    const serdes = (Math.ceil(bytes / network.serdesBytes) * network.tSERDES) / tCK;
    return { bytes, onChip: Math.ceil(bytes / network.flitBytes), serdes };
  }

  /** The way out of `at` towards another vault. */
  exit(at: number, to: number): number {
    const across = this.xs[to] - this.xs[at];
    if (across !== 0) return at * Direction.Count + (across > 0 ? Direction.East : Direction.West);
    return at * Direction.Count + (this.ys[to] > this.ys[at] ? Direction.South : Direction.North);
  }

  beyond(exit: number): number {
    return this.neighbours[exit];
  }

  /** Sends a packet through an exit once its link is free, and returns when all of it is at the next vault. */
  cross(exit: number, size: PacketSize, cycle: number): number {
    const link = this.links[exit];
    const isSerdes = link >= this.firstSerdesLink;
    const end = later(cycle, this.linkFree[link]) + (isSerdes ? size.serdes : size.onChip);
    this.linkFree[link] = end;
    if (isSerdes) this.serdesBytes += size.bytes;
    return this.arrival(end);
  }

  /** The master is the vault nearest the middle of those that take part. Signals meet no contention. */
  barrierDelays(vaults: readonly number[]): BarrierDelays {
    const middle = (places: Int32Array) => {
      const taken = vaults.map((vault) => places[vault]);
      return (Math.min(...taken) + Math.max(...taken)) / 2;
    };
    const [x, y] = [middle(this.xs), middle(this.ys)];
    const offCentre = (vault: number) => Math.abs(this.xs[vault] - x) + Math.abs(this.ys[vault] - y);
    const master = vaults.reduce((best, vault) => (offCentre(vault) < offCentre(best) ? vault : best));
    const size = this.packetSize(0);
    const signal = new Float64Array(this.xs.length);
    let release = 0;
    for (const vault of vaults) {
      for (let at = vault; at !== master; ) {
        const exit = this.exit(at, master);
        signal[vault] += this.arrival(this.links[exit] >= this.firstSerdesLink ? size.serdes : size.onChip);
        at = this.beyond(exit);
      }
      release = Math.max(release, signal[vault]);
    }
    return { signal, release };
  }

  /** A hop's latency runs from the cycle in which a packet's last part enters the link. */
  private arrival(end: number): number {
    return Math.ceil(end - SLACK) - 1 + this.hopLatency;
  }
}
