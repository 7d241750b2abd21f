/** Which instructions of a block must stay before which. */
import type { MachineInstr, MemoryAccess } from '../ir/machine.js';
import { remember } from '../support/collections.js';

/**
 * `register`: the later instruction waits until the earlier has retired. `order`: it only has to issue after it.
 * Each pair is reported with `before < after`, in ascending order of `after`, and may be reported twice.
 */
export type OnDependence = (before: number, after: number, kind: 'register' | 'order') => void;

const CELL_BYTES = 16;
/** An object with a wider access than this is tracked as a whole. */
const MOST_CELLS = 64;

/** The last writer of each place, and its readers since. */
class History {
  private readonly writer = new Map<number, number>();
  private readonly readers = new Map<number, number[]>();

  constructor(
    private readonly kind: 'register' | 'order',
    private readonly report: OnDependence,
  ) {}

  read(place: number, instr: number): void {
    const writer = this.writer.get(place);
    if (writer !== undefined && writer !== instr) this.report(writer, instr, this.kind);
    const readers = this.readers.get(place);
    if (readers) readers.push(instr);
    else this.readers.set(place, [instr]);
  }

  write(place: number, instr: number): void {
    const writer = this.writer.get(place);
    if (writer !== undefined && writer !== instr) this.report(writer, instr, this.kind);
    this.writer.set(place, instr);
    const readers = this.readers.get(place);
    if (!readers) return;
    for (const reader of readers) if (reader !== instr) this.report(reader, instr, this.kind);
    readers.length = 0;
  }
}

export function findDependences<Op>(instrs: readonly MachineInstr<Op>[], report: OnDependence): void {
  const registers = new History('register', report);
  const objects = surveyObjects(instrs, report);
  for (let i = 0; i < instrs.length; i++) {
    const { def, uses, memory } = instrs[i];
    for (const use of uses) registers.read(use, i);
    if (def >= 0) registers.write(def, i);
    if (!memory) continue;
    for (const access of memory) {
      const { written, byCell, history } = objects.get(access.object) as TrackedObject;
      if (!written) continue;
      const last = byCell ? cellOf(access.last) : 0;
      for (let cell = byCell ? cellOf(access.first) : 0; cell <= last; cell++) {
        if (access.write) history.write(cell, i);
        else history.read(cell, i);
      }
    }
  }
}

interface TrackedObject {
  readonly base: number;
  readonly history: History;
  written: boolean;
  byCell: boolean;
}

const cellOf = (byte: number): number => Math.floor(byte / CELL_BYTES);

function surveyObjects<Op>(instrs: readonly MachineInstr<Op>[], report: OnDependence): Map<number, TrackedObject> {
  const objects = new Map<number, TrackedObject>();
  const note = (access: MemoryAccess): void => {
    const object = remember(objects, access.object, () => ({
      base: access.base,
      history: new History('order', report),
      written: false,
      byCell: true,
    }));
    object.written ||= access.write;
    object.byCell &&= access.base === object.base && access.last - access.first < MOST_CELLS * CELL_BYTES;
  };
  for (const instr of instrs) instr.memory?.forEach(note);
  return objects;
}
