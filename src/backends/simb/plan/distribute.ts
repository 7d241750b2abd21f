/**
 * Chooses where every array lies. Starting from the largest, arrays that read one another are aligned along the axes of
 * one grid; then the grid's shape is chosen for the least work and halo traffic. What cannot be aligned starts a family
 * of its own.
 *
 *   f(x, y) = a(x, y) + a(x + 1, y)   →   f and a in tiles of one size on one grid, a with a halo along x
 */
import { extentOf } from '../../../ir/pipeline.js';
import { COST, spend, workOn } from '../../../ir/work-limit.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';
import { groupBy, minBy } from '../../../support/collections.js';
import { refuse } from '../../../support/diagnostic.js';
import { sumOf } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import { constraintsOf } from './directives.js';
import { type ArrayNode, type Edge, type FlowGraph, LAYING_OUT, takesVectors } from './flow-graph.js';
import { Frame, type Member } from './frame.js';
import { AXES, allGrids, type Grid, type Tiling, UNTILED, unitsAlong } from './grid.js';
import { estimateCycles, estimateSpreading } from './layout-cost.js';

/** An array up to this size counts as a small table, of which every PE may have a copy. */
export const SMALL_TABLE = 2048;
/** The cycles that an array may take if one PE computes it all, and if every PE does. */
const MAX_WORK = { inOnePe: 16 * SMALL_TABLE, replicated: 256 * SMALL_TABLE };
/** To compute a table everywhere, all that it reads must go everywhere. Past this, it is quicker to send the table. */
const MAX_SPREAD_FOR_A_POINT = 8;
/** A dimension this short is not worth an axis of its own. */
const SHORT_DIMENSION = 16;

/** Along one dimension. Exchanges are planned tile by tile. */
const MAX_TILES = 2 ** 18;

type Placement = readonly (Member | undefined)[];
type Family = Map<ArrayNode, Placement>;

export function distribute(graph: FlowGraph, machine: SimbMachine): Map<string, Tiling> {
  // Whether a table pays depends on where its producers lie, and those may be laid out after it.
  const noTables = new Set<ArrayNode>();
  for (;;) {
    const tilings = layOut(graph, machine, noTables);
    const isReplicated = ({ name }: ArrayNode): boolean | undefined => tilings.get(name)?.replicated;
    const dear = graph.edges.filter(
      ({ consumer, producer }) =>
        isReplicated(consumer) && !isReplicated(producer) && producer.volume > MAX_SPREAD_FOR_A_POINT * consumer.volume,
    );
    if (dear.length === 0) return tilings;
    for (const { consumer } of dear) noTables.add(consumer);
  }
}

function layOut(graph: FlowGraph, machine: SimbMachine, noTables: ReadonlySet<ArrayNode>): Map<string, Tiling> {
  const grids = [allGrids(machine, false), allGrids(machine, true)];
  const tilings = new Map<string, Tiling>();
  const placed = new Set<ArrayNode>();
  const ends = graph.edges.flatMap((edge) => [edge.consumer, edge.producer].map((node) => ({ node, edge })));
  const endsAt = groupBy(ends, ({ node }) => node);
  const edgesOf = (node: ArrayNode): Edge[] => endsAt.get(node)?.map(({ edge }) => edge) ?? [];
  const pathsMeet = graph.edges.length >= graph.nodes.length;
  while (placed.size < graph.nodes.length) {
    spend(graph.nodes.length - placed.size);
    const anchor = chooseAnchor(graph.nodes.filter((node) => !placed.has(node)));
    workOn(LAYING_OUT, anchor.func ?? anchor);
    const family = growFamily(anchor, placed, pathsMeet, edgesOf);
    const edges = [...new Set([...family.keys()].flatMap(edgesOf))];
    const replicated = isTable(family, edges) && [...family.keys()].every((node) => !noTables.has(node));
    const candidates = grids[Number(anchor.vector !== undefined)].filter((grid) => suits(grid, anchor));
    const halos = measureHalos(family, edges);
    const isStencil = [...halos.values()].flat().some((halo) => halo > 0);

    const inside = edges.filter(({ consumer, producer }) => family.has(consumer) && family.has(producer));
    const tilingOf = (node: ArrayNode, grid: Grid): Tiling => tilingOn(grid, family.get(node) as Placement);
    // What a sparse Func looks up is fetched, and so is not spread.
    const copied = inside.filter(({ consumer, producer }) => !consumer.isSparse || producer.volume === 1);
    const spread = copied.flatMap((edge) =>
      AXES.flatMap((axis) => (isSpreadAlong(edge, family, axis) ? { edge, axis } : [])),
    );
    const cyclesOf = (node: ArrayNode, grid: Grid): number =>
      estimateCycles(node, tilingOf(node, grid), halos.get(node) ?? [], graph.padding.get(node.name) ?? [], isStencil);
    const cyclesOn = (grid: Grid): number =>
      sumOf(spread.map(({ edge, axis }) => estimateSpreading(edge.producer, tilingOf(edge.producer, grid), axis))) +
      sumOf([...family.keys()].map((node) => cyclesOf(node, grid)));
    spend(COST.analysis * candidates.length * family.size);
    const grid = replicated ? candidates[0] : minBy(candidates, cyclesOn);
    for (const node of family.keys())
      tilings.set(node.name, replicated ? { grid, axes: [UNTILED, UNTILED], replicated } : tilingOf(node, grid));
    checkTileCount(anchor, present(tilings.get(anchor.name), anchor.name));
  }
  return tilings;
}

function checkTileCount({ name, func }: ArrayNode, { axes }: Tiling): void {
  const crowded = axes.find(({ rounds, tiles }) => rounds > 1 && extentOf(tiles) > MAX_TILES);
  if (!crowded) return;
  const count = extentOf(crowded.tiles);
  refuse(`\`${func?.origin ?? name}\` has ${count} tiles along one dimension, and the limit is ${MAX_TILES}`, {
    span: func?.stages.map(constraintsOf).find(({ span }) => span)?.span ?? func?.span,
    help: `use tiles of at least ${Math.ceil((count * crowded.tile) / MAX_TILES)} along it`,
  });
}

const isScheduled = (node: ArrayNode): boolean => node.parallel.size > 0 || node.vector !== undefined;

/** A scheduled array if there is one; else, of the largest, the one with the fewest long dimensions to distribute. */
function chooseAnchor(nodes: readonly ArrayNode[]): ArrayNode {
  const classes = [nodes.filter((node) => node.vector !== undefined), nodes.filter(isScheduled)];
  const preferred = classes.find((some) => some.length > 0) ?? nodes;
  const largest = Math.max(...preferred.map((node) => node.volume));
  const choices = (node: ArrayNode): number =>
    Math.min(2, node.free.filter((dim) => extentOf(node.region[dim]) > SHORT_DIMENSION).length);
  const rank = (node: ArrayNode): number => (node.func ? choices(node) || 3 : 2) - node.volume / (2 * largest);
  const large = preferred.filter((node) => 2 * node.volume >= largest);
  return minBy(large, rank);
}

function growFamily(
  anchor: ArrayNode,
  placed: Set<ArrayNode>,
  centred: boolean,
  edgesOf: (node: ArrayNode) => readonly Edge[],
): Family {
  const family: Family = new Map();
  const frontier: Edge[] = [];
  const add = (node: ArrayNode, placement: Placement): void => {
    family.set(node, placement);
    placed.add(node);
    frontier.push(...edgesOf(node));
  };
  const frames = anchorDimensions(anchor).map((dim) => (dim === undefined ? undefined : ownFrame(anchor, dim)));
  add(anchor, frames);
  const packed = anchor.vector !== undefined;
  while (frontier.length > 0) {
    const edge = minBy(frontier, ({ consumer, producer }) => -Math.min(consumer.volume, producer.volume));
    frontier.splice(frontier.indexOf(edge), 1);
    const [known, node] = family.has(edge.consumer) ? [edge.consumer, edge.producer] : [edge.producer, edge.consumer];
    const placement = !placed.has(node) && follow(edge, family.get(known) as Placement, node, packed, centred);
    if (placement) add(node, placement);
  }
  return family;
}

const ownFrame = (node: ArrayNode, dim: number): Member => new Frame(node, dim, node.parallel.get(dim)).members[0];

function anchorDimensions(node: ArrayNode): (number | undefined)[] {
  const longest = node.free
    .filter((dim) => extentOf(node.region[dim]) > 1)
    .sort((a, b) => extentOf(node.region[b]) - extentOf(node.region[a]));
  const wanted = node.parallel.size > 0 ? [...node.parallel.keys()] : longest;
  const others = wanted.filter((dim) => dim !== node.vector);
  const dims = node.vector === undefined ? others.slice(0, 2).sort() : [node.vector, ...others];
  return [dims[0], dims[1]];
}

/** A vectorised dimension that the schedule leaves serial stays within one PE. */
const suits = (grid: Grid, { vector, parallel }: ArrayNode): boolean =>
  vector === undefined || parallel.size === 0 || parallel.has(vector) || unitsAlong(grid.axes[0]) === 1;

/** Places `node` in step with its neighbour across `edge`, if it has a dimension to do so with. */
function follow(
  edge: Edge,
  neighbour: Placement,
  node: ArrayNode,
  packed: boolean,
  centred: boolean,
): Placement | undefined {
  const towards = node === edge.producer ? 'producer' : 'consumer';
  const mayLie = (dim: number): boolean =>
    node.free.includes(dim) && (node.parallel.size === 0 || node.parallel.has(dim) || dim === node.vector);
  const matches = neighbour.map((member) => {
    if (!member) return undefined;
    const at = towards === 'producer' ? edge.links.findIndex((link) => link?.dim === member.dim) : member.dim;
    const link = edge.links[at];
    const dim = towards === 'producer' ? at : link?.dim;
    return link && dim !== undefined && mayLie(dim) ? { member, link, dim } : undefined;
  });
  if (!matches.some(Boolean)) {
    // A reduction's result lies in one PE, and a small array that reads it stays there too.
    const { partial } = edge.producer.func ?? {};
    const staysPut = partial
      ? partial.spread.length === neighbour.filter(Boolean).length
      : !neighbour.some(Boolean) && node.work * node.volume <= MAX_WORK.inOnePe;
    if (node.free.length === 0 && !neighbour.some(Boolean)) return [undefined, undefined];
    return towards === 'consumer' && staysPut && !isScheduled(node) && !(node.isSparse && node.volume > 1)
      ? [undefined, undefined]
      : undefined;
  }

  const isUnmatched = (dim: number): boolean => !matches.some((match) => match?.dim === dim);
  const deserves = (dim: number): boolean =>
    isScheduled(node) ||
    (node.volume > SMALL_TABLE && extentOf(node.region[dim]) > SHORT_DIMENSION && !edge.producer.func?.partial);
  const spare = anchorDimensions(node).filter((dim) => dim !== undefined && isUnmatched(dim) && deserves(dim));
  // An input gains nothing from an axis that its reader does not use.
  const dims = matches.map((match, axis) => match?.dim ?? (node.func || neighbour[axis] ? spare.shift() : undefined));
  if (packed && dims[0] !== undefined && !takesVectors(node, dims[0])) return undefined;
  if (node.vector !== undefined && (!packed || dims[0] !== node.vector)) return undefined;
  if ([...node.parallel.keys()].some((dim) => !dims.includes(dim))) return undefined;
  return dims.map((dim, axis) => {
    const match = matches[axis];
    if (dim === undefined) return undefined;
    return match?.member.frame.join(match.member, match.link, towards, node, dim, centred) ?? ownFrame(node, dim);
  });
}

/** Small arrays that others only look things up in are computed, or placed, in every PE. */
function isTable(family: Family, edges: readonly Edge[]): boolean {
  const isSmall = (node: ArrayNode): boolean => node.volume <= SMALL_TABLE && !node.func?.partial;
  return (
    [...family.keys()].every(
      (node) => isSmall(node) && !node.isSparse && !isScheduled(node) && node.work * node.volume <= MAX_WORK.replicated,
    ) &&
    edges.every(({ consumer, producer }) => !family.has(consumer) || isSmall(producer)) &&
    edges.some(({ consumer, producer }) => family.has(producer) && !family.has(consumer))
  );
}

/** For each array, how many coordinates beyond its own tile are read along each axis. */
function measureHalos(family: Family, edges: readonly Edge[]): Map<ArrayNode, number[]> {
  const halos = new Map([...family.keys()].map((node) => [node, [0, 0]]));
  for (const { consumer, producer, links } of edges) {
    for (const axis of AXES) {
      const [reader, read] = [consumer, producer].map((node) => family.get(node)?.[axis]);
      const link = read && links[read.dim];
      if (!reader || link?.dim !== reader.dim) continue;
      const halo = halos.get(producer) as number[];
      halo[axis] = Math.max(halo[axis], extentOf(link) - Math.max(1, link.slope / link.divisor));
    }
  }
  return halos;
}

/** Whether every tile of the consumer along an axis reads the same part of the producer. */
function isSpreadAlong({ consumer, producer, links }: Edge, family: Family, axis: number): boolean {
  const [reader, read] = [consumer, producer].map((node) => family.get(node)?.[axis]);
  return reader !== undefined && !links.some((link) => link?.dim === reader.dim) && (!read || !links[read.dim]);
}

function tilingOn(grid: Grid, placement: Placement): Tiling {
  const axes = placement.map((member, axis) =>
    member ? member.frame.tilingOf(member, grid.axes[axis], grid.packed && axis === grid.laneAxis) : UNTILED,
  );
  return { grid, axes };
}
