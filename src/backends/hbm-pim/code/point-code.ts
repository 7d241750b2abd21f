/** What a stage does at one point, once the axis across the lanes is chosen. */
import { type Call, type Expr, isOp } from '../../../ir/expr.js';
import type { HbmPimMachine } from '../../../isa/hbm-pim/machine.js';
import type { Read } from '../../../passes/analysis/affine-access.js';
import { type Axis, moves } from '../../../passes/tiling/search.js';
import { present } from '../../../support/invariant.js';
import { type DeviceStage, valuesOf } from '../stages/stages.js';
import { type Action, type Location, Selector, type Slot } from './select.js';

/** After the actions, `accumulator += weights × factor`. A factor that is an expression comes with the WRs. */
export interface Mac {
  readonly weights: Slot;
  readonly factor: Location | { readonly sent: Expr };
  /** The factor's value. */
  readonly shared: Expr;
}

export const isSent = (factor: Mac['factor']): factor is { readonly sent: Expr } =>
  typeof factor === 'object' && 'sent' in factor;

export interface PointCode {
  readonly actions: readonly Action[];
  /** Without it, a sum's actions add up in all the entries of GRF_B. */
  readonly mac?: Mac;
}

export type Reads = ReadonlyMap<Expr, Read>;

/** An operand that is the same in all lanes is a scalar, which the host sends. */
export const isInBank = (read: Read, laneAxis: Axis): boolean => laneAxis.extent === 1 || moves(read, laneAxis);

/** Sending a scalar with each command makes it a WR, after which a row closes late. So the SRF stays a choice. */
export function pointCodesOf(stage: DeviceStage, reads: Reads, laneAxis: Axis, machine: HbmPimMachine): PointCode[] {
  const code = pointCodeOf(stage, reads, laneAxis, machine);
  const codes =
    code.mac && isSent(code.mac.factor)
      ? [code, pointCodeOf(stage, reads, laneAxis, { ...machine, srw: false })]
      : [code];
  return machine.twoMacIndices ? codes : codes.flatMap((each) => [each, ...withOneIndex(each, stage)]);
}

/** The MAC that one index can align: each term of a batch has its own accumulator, as in any other sum. */
function withOneIndex({ actions, mac }: PointCode, { span }: DeviceStage): PointCode[] {
  if (!mac) return [];
  const { weights, factor } = mac;
  const sources = isSent(factor)
    ? { operands: ['GRF_B' as const, weights], ...factor }
    : { operands: ['GRF_B' as const, weights, factor] };
  return [{ actions: [...actions, { mnemonic: 'MAC', ...sources, accumulates: true, span }] }];
}

function pointCodeOf(stage: DeviceStage, reads: Reads, laneAxis: Axis, machine: HbmPimMachine): PointCode {
  const readOf = (call: Call): Read => present(reads.get(call), call.name);
  const movers = (call: Call): string =>
    [...readOf(call).strides.keys()]
      .map(({ name }) => name)
      .sort()
      .join();
  const values = valuesOf(stage.results);
  const selectorFor = (roots: readonly Expr[]): Selector =>
    new Selector(roots, {
      isInBank: (call) => isInBank(readOf(call), laneAxis),
      mayPair: (a, b) => machine.twoBanks && movers(a) === movers(b),
      isGrfBTaken: !!stage.summed,
    });

  if (!stage.summed) {
    const selector = selectorFor(values);
    for (const result of stage.results) selector.store(result.value, result);
    for (const result of stage.results) if (result.replaces) selector.overwrite(result.replaces, result);
    return { actions: selector.actions };
  }

  const [term] = values;
  const isWeights = (arg: Expr): arg is Call => arg.kind === 'call' && isInBank(readOf(arg), laneAxis);
  const [weights] = (isOp(term, 'mul') ? term.args : [])
    .filter(isWeights)
    .sort((a, b) => readOf(b).strides.size - readOf(a).strides.size);
  const shared = term.args.find((arg) => arg !== weights);
  if (weights && shared) {
    const selector = selectorFor([shared]);
    const isScalar = shared.kind !== 'op' && !isWeights(shared);
    const scalar = (): Mac['factor'] => (machine.srw ? { sent: shared } : selector.operand(shared, 'SRF_M'));
    const factor = isScalar ? scalar() : selector.inRegister(shared);
    return { actions: selector.actions, mac: { weights: { read: weights }, factor, shared } };
  }
  const selector = selectorFor([term]);
  const operands: Location[] = ['GRF_B', 'GRF_B', selector.operand(term, 'SRF_A')];
  return { actions: [...selector.actions, { mnemonic: 'ADD', operands, accumulates: true, span: stage.span }] };
}

/** In the order of their first use. */
export function slotsOf({ actions }: PointCode): Slot[] {
  const locations = actions.flatMap((action) => (action.mnemonic === 'set' ? [] : action.operands));
  return [...new Set(locations.filter((location) => typeof location !== 'string'))];
}

export const usesGrfB = ({ actions }: PointCode): boolean =>
  actions.some((action) => (action.mnemonic === 'set' ? [action.register] : action.operands).includes('GRF_B'));
