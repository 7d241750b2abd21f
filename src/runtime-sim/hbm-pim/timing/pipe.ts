/** The path from the host to the controller. It reorders requests, but never across a fence or a packet. */
import type { HbmPimMachine } from '../../../isa/hbm-pim/machine.js';
import type { Request, Sent } from '../commands/requests.js';

export interface Delivery {
  readonly items: readonly Sent[];
  /** Each reaches the scheduler only when the rest of its group has issued, so FR-FCFS cannot put it back. */
  readonly stragglers: ReadonlySet<Request>;
}

/** Numbers in [0, 1): a Weyl sequence through MurmurHash3's finaliser. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

export function reorder(sent: readonly Sent[], pipe: HbmPimMachine['pipe'], random: () => number): Delivery {
  const items: Sent[] = [];
  const stragglers = new Set<Request>();
  let group: Request[] = [];
  const deliver = (): void => {
    const straggles = group.length > 1 && random() < pipe.stragglers;
    // Half are a group's first request, which is the one that all others overtake.
    const late = straggles ? group.splice(random() < 0.5 ? 0 : Math.floor(random() * group.length), 1) : [];
    // An insertion sort, since no request moves further than the window.
    const first = items.length;
    const dues: number[] = [];
    for (let at = 0; at < group.length; at++) {
      const due = at + random() * pipe.window;
      let place = at;
      for (; place > 0 && dues[place - 1] > due; place--) {
        dues[place] = dues[place - 1];
        items[first + place] = items[first + place - 1];
      }
      dues[place] = due;
      items[first + place] = group[at];
    }
    for (const request of late) {
      items.push(request);
      stragglers.add(request);
    }
    group = [];
  };
  for (const item of sent) {
    if (typeof item !== 'string') group.push(item);
    else {
      deliver();
      items.push(item);
    }
  }
  deliver();
  return { items, stragglers };
}
