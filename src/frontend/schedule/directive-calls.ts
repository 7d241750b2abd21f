/** Reads `f.split(…).vectorize(…)`: checks each directive's arguments, and binds them to its function. */

import * as directives from '../../ir/directives.js';
import type { Schedule } from '../../ir/schedule.js';
import type { WrittenDirective } from '../../ir/written.js';
import { refuse } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { didYouMean } from '../../support/suggest.js';
import type { Evaluator } from '../algorithm/expressions.js';
import { AXES } from '../algorithm/scope.js';
import { explainStatement, helpForDirective } from '../foreign.js';
import { plural } from '../problems.js';
import type { Expression, Name } from '../syntax/tree.js';

export interface MethodCall extends Name {
  readonly args: readonly Expression[];
}

type Action =
  | { readonly kind: 'loops'; apply(schedule: Schedule, site: directives.Site): Schedule }
  | { readonly kind: 'update'; readonly index: number }
  | { readonly kind: 'root' | 'inline' | 'host' }
  | { readonly kind: 'at'; readonly consumer: Name; readonly loop: Name };

export type Directive = Action & Name & WrittenDirective;

export interface Chain {
  readonly func: Name;
  readonly directives: readonly Directive[];
  /** Of its schedule block; at top level, none. */
  readonly target?: string;
}

interface Syntax {
  /** Each way to call it. A form that ends in `…` takes one argument or more. */
  readonly forms: readonly string[];
  read(args: readonly Expression[], evaluator: Evaluator): Action;
}

function loopName(node: Expression): Name {
  if (node.kind === 'name') return node;
  if (node.kind === 'member' && node.object.kind === 'name')
    return { name: `${node.object.name}.${node.member.name}`, span: node.span };
  if (
    node.kind === 'index' &&
    node.object.kind === 'name' &&
    node.index.kind === 'number' &&
    AXES[Number(node.index.text)]
  )
    return { name: `${node.object.name}.${AXES[Number(node.index.text)]}`, span: node.span };
  return refuse('expected the name of a loop', {
    span: node.span,
    help: 'name a Var, an RVar such as `r.x`, or a part of a split',
  });
}

/** The arguments are `count` loops, their outer parts (unless those keep the names), their inner parts, the factors. */
function readCuts(args: readonly Expression[], evaluator: Evaluator, count: number): directives.Cut[] {
  const outers = args.length === 4 * count ? count : 0;
  return args.slice(0, count).map((whole, i) => ({
    whole: loopName(whole),
    outer: loopName(args[outers + i]),
    inner: loopName(args[outers + count + i]),
    factor: evaluator.integer(args[outers + 2 * count + i], 'a factor'),
  }));
}

const onLoops = <Argument>(
  directive: (schedule: Schedule, site: directives.Site, argument: Argument) => Schedule,
  argument: Argument,
): Action => ({
  kind: 'loops',
  apply: (schedule, site) => directive(schedule, site, argument),
});

const marking = (kind: 'unrolled' | 'vector' | 'parallel'): Syntax => ({
  forms: ['v', 'v, factor'],
  read([loop, size], evaluator) {
    const [name, factor] = [loopName(loop), size && evaluator.integer(size, 'a factor')];
    return { kind: 'loops', apply: (schedule, site) => directives.markLoop(schedule, site, kind, name, factor) };
  },
});

const placing = (kind: 'root' | 'inline' | 'host'): Syntax => ({ forms: [''], read: () => ({ kind }) });

/** In a form, these stand for numbers, `g` for a Func, and the rest for loops. */
const NUMBERS = ['factor', 'w', 'h', 'n'];

const TILE_FORMS = ['x, y, xi, yi, w, h', 'x, y, xo, yo, xi, yi, w, h'];

const DIRECTIVES = new Map<string, Syntax>([
  ['compute_root', placing('root')],
  ['compute_inline', placing('inline')],
  ['compute_on_host', placing('host')],
  [
    'compute_at',
    {
      forms: ['g, v'],
      read: ([g, v], evaluator) => ({ kind: 'at', consumer: evaluator.arrayName(g), loop: loopName(v) }),
    },
  ],
  [
    'update',
    {
      forms: ['', 'n'],
      read: ([n], evaluator) => ({ kind: 'update', index: n ? evaluator.integer(n, 'the number of an update') : 0 }),
    },
  ],
  [
    'split',
    {
      forms: ['x, xo, xi, factor'],
      read: (args, evaluator) => onLoops(directives.split, readCuts(args, evaluator, 1)[0]),
    },
  ],
  ['tile', { forms: TILE_FORMS, read: (args, evaluator) => onLoops(directives.tile, readCuts(args, evaluator, 2)) }],
  ['reorder', { forms: ['innermost, …'], read: (args) => onLoops(directives.reorder, args.map(loopName)) }],
  ['unroll', marking('unrolled')],
  ['vectorize', marking('vector')],
  ['parallel', marking('parallel')],
  [
    'ipim_tile',
    {
      forms: [...TILE_FORMS, 'x, xi, w'],
      read: (args, evaluator) => onLoops(directives.ipimTile, readCuts(args, evaluator, args.length === 3 ? 1 : 2)),
    },
  ],
  ['load_pgsm', { forms: ['xi, …'], read: (args) => onLoops(directives.loadPgsm, args.map(loopName)) }],
]);

/** `f.a(…).b(…)` as `f` and its calls. */
export function unchain(expression: Expression): { subject: Expression; calls: MethodCall[] } {
  const calls: MethodCall[] = [];
  let subject = expression;
  while (subject.kind === 'call' && subject.callee.kind === 'member') {
    const { name, span: start } = subject.callee.member;
    const end =
      start.line === subject.span.line ? subject.span.column + subject.span.length : start.column + start.length;
    const span: Span = { ...start, length: end - start.column };
    calls.push({ name, span, args: subject.args });
    subject = subject.callee.object;
  }
  return { subject, calls: calls.reverse() };
}

export function readChain(
  evaluator: Evaluator,
  subject: Expression,
  calls: readonly MethodCall[],
  target?: string,
): Chain {
  if (subject.kind === 'member') {
    const { name, span } = subject.member;
    refuse(`\`${name}\` needs brackets`, { span, help: `write \`.${name}()\`` });
  }
  if (calls.length === 0) {
    const callee = subject.kind === 'call' && subject.callee.kind === 'name' ? [subject.callee.name] : [];
    const { message, help } = explainStatement(callee) ?? {
      message: 'this statement has no effect',
      help: 'write an update, `f(x) = …;`, or a directive, `f.compute_root();`',
    };
    refuse(message, { span: subject.span, help });
  }
  return {
    func: evaluator.arrayName(subject),
    directives: calls.map((call) => readDirective(call, evaluator)),
    target,
  };
}

function readDirective({ name, args, span }: MethodCall, evaluator: Evaluator): Directive {
  const syntax = DIRECTIVES.get(name === 'load_pgsms' ? 'load_pgsm' : name);
  if (!syntax) {
    const help = helpForDirective(name) ?? didYouMean(name, DIRECTIVES.keys());
    refuse(`there is no directive \`${name}\``, {
      span,
      help: help ?? `choose from ${directives.listNames(DIRECTIVES.keys())}`,
    });
  }
  const fits = (form: string): boolean =>
    form.endsWith('…') ? args.length > 0 : args.length === (form ? form.split(',').length : 0);
  const form = syntax.forms.find(fits);
  if (form === undefined) {
    refuse(`\`${name}\` cannot take ${plural(args.length, 'argument')}`, {
      span,
      help: `write ${syntax.forms.map((form) => `\`${name}(${form})\``).join(' or ')}`,
    });
  }
  const action = syntax.read(args, evaluator);
  const written = args.map((arg, at) => {
    const role = form.split(', ')[at];
    if (NUMBERS.includes(role)) return evaluator.integer(arg, 'a factor');
    return (role === 'g' ? evaluator.arrayName(arg) : loopName(arg)).name;
  });
  return { ...action, name, args: written, span };
}
