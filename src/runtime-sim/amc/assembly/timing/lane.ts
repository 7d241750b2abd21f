import { later } from '../../../dram/dialect.js';
import { Parameter, Stall, Total } from '../../protocol.js';
import { logBundle, logHalt, logRequest, logStall } from '../host.js';
import { allocate } from '../records.js';
import { addTo, isTraced, logsStallsOf, parameter } from '../settings.js';
import { EVENT_BYTES, Event, KIND_MASK, PLACE_SHIFT, UNIT_SHIFT } from '../trace.js';
import { Interpreter } from '../values/interpreter.js';
import { VAULTS_A_QUADRANT } from './address-map.js';
import type { Cube } from './cube.js';
import { Request } from './request.js';

const WIDE_BYTES: f64 = 32;
const NARROW_BYTES: f64 = 8;

/** Times a lane's trace. Its load/store queue is a ring, so entries are freed in the order in which they were taken. */
export class Lane {
  isRunning: bool = false;
  /** When it halted, or before when it will send nothing. */
  cycle: f64 = 0;

  private readonly interpreter: Interpreter;
  private readonly queue: StaticArray<Request>;
  private nextEntry: i32 = 0;
  /** For each place in the registers, the entry of the last load that began there. An entry knows its place. */
  private readonly loads: usize = allocate(usize(parameter(Parameter.RegisterBytes)) >> 1);
  /** From the interpreter's cycles to the machine's: the kernel's start, and all stalls since. */
  private delay: f64 = 0;
  private lastSent: f64 = -1;
  private readonly logsStalls: bool;
  /** The bundle that the trace has reached, if stalls are logged. */
  private bundle: i32 = 0;

  constructor(
    private readonly lane: i32,
    private readonly cube: Cube,
  ) {
    this.logsStalls = logsStallsOf(lane);
    this.interpreter = new Interpreter(lane);
    const queue = new StaticArray<Request>(i32(parameter(Parameter.QueueEntries)));
    for (let entry = 0; entry < queue.length; entry++) {
      queue[entry] = new Request();
      queue[entry].lane = lane;
      queue[entry].isTraced = isTraced(lane);
      queue[entry].from = lane / VAULTS_A_QUADRANT;
    }
    this.queue = queue;
  }

  begin(bundles: usize, length: i32, maxSteps: f64, cycle: f64): void {
    this.interpreter.begin(bundles, length, maxSteps);
    this.delay = cycle;
    this.cycle = cycle;
    this.isRunning = true;
  }

  /** Sends every request that leaves before `end`. */
  advance(end: f64): void {
    const interpreter = this.interpreter;
    while (this.logsStalls ? this.follow(end, true) : this.follow(end, false)) {
      if (!interpreter.hasHalted) {
        interpreter.run();
        continue;
      }
      this.isRunning = false;
      this.cycle = interpreter.cycle + this.delay;
      addTo(Total.Issuing, interpreter.cycle);
      if (this.logsStalls) logHalt(this.lane, this.bundle, this.cycle, interpreter.cycle);
      return;
    }
  }

  /** True if it reached the end of the trace. A constant `logs` leaves the plain loop with no call in it. @inline */
  private follow(end: f64, logs: bool): bool {
    const trace = this.interpreter.trace;
    let at = trace.next;
    for (; at < trace.end; at += EVENT_BYTES) {
      const cycle = load<f64>(at) + this.delay;
      const event = load<i32>(at, 8);
      const place = event & Event.PlaceMask;
      if (logs && (event & KIND_MASK) === Event.Bundle) {
        this.bundle = place >> PLACE_SHIFT;
        if (isTraced(this.lane)) logBundle(this.bundle, load<i32>(at, 12), cycle);
        continue;
      }
      const isWait = (event & KIND_MASK) === Event.Wait;
      const request = isWait ? load<Request>(this.loads + (place >> 1)) : this.queue[this.nextEntry];
      // An entry that has been taken again was answered long ago.
      if (isWait && request.place !== place) continue;
      this.cycle = cycle;
      if (request.answered === Infinity) break;
      const ready = later(cycle, request.answered);
      this.delay += ready - cycle;
      addTo(isWait ? Total.LoadStalls : Total.QueueStalls, ready - cycle);
      if (logs && ready > cycle) {
        const cause = isWait ? Stall.load : Stall.queueFull;
        logStall(this.lane, this.bundle, event >> UNIT_SHIFT, cause, cycle, ready - cycle);
      }
      if (isWait) continue;
      this.cycle = later(ready, this.lastSent + 1);
      if (this.cycle >= end) break;
      if (logs && request.isTraced) logRequest(changetype<usize>(request), event >> UNIT_SHIFT);
      this.send(request, event, load<u32>(at, 12));
    }
    trace.next = at;
    return at === trace.end;
  }

  /** @inline */
  private send(request: Request, event: i32, address: u32): void {
    const isLoad = (event & KIND_MASK) === Event.Load;
    const bytes = (event & Event.Wide) === 0 ? NARROW_BYTES : WIDE_BYTES;
    request.address = address;
    request.bytesOut = isLoad ? 0 : bytes;
    request.bytesBack = isLoad ? bytes : 0;
    request.place = isLoad ? event & Event.PlaceMask : 0;
    if (isLoad) store<Request>(this.loads + (request.place >> 1), request);
    this.nextEntry = this.nextEntry + 1 === this.queue.length ? 0 : this.nextEntry + 1;
    this.lastSent = this.cycle;
    this.cube.send(request, this.cycle);
  }
}
