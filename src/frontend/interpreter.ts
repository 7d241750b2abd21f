/** Runs the statements in order: unrolls `for`, chooses at `if`, and binds names. */
import { refuse } from '../support/diagnostic.js';
import type { Span } from '../support/span.js';
import {
  declareConst,
  declareExpr,
  declareInput,
  declareMacro,
  declareOutput,
  declareParam,
} from './algorithm/declarations.js';
import { assign, declareFunc } from './algorithm/definitions.js';
import { declareRDom, restrictDomain } from './algorithm/domains.js';
import { Evaluator } from './algorithm/expressions.js';
import type { Program } from './algorithm/program.js';
import { type Meaning, refuseDuplicate, Scope } from './algorithm/scope.js';
import { declareState, iterate, setCondition } from './algorithm/states.js';
import { exceeded, LIMITS } from './limits.js';
import { giveUp } from './problems.js';
import { type Chain, readChain, unchain } from './schedule/directive-calls.js';
import { type Expression, flatten, type Name, type Statement, type StatementOf } from './syntax/tree.js';
import { resolveTarget } from './targets.js';
import { integer } from './values/literal.js';

const SCHEDULE_STATEMENTS: readonly Statement['kind'][] = ['invoke', 'for', 'if', 'const', 'def', 'schedule', 'broken'];

export class Interpreter {
  /** The schedule statements, in order. They apply once the algorithm is whole. */
  chains: Chain[] = [];
  /** The target of each schedule block. */
  blocks: string[] = [];
  /** The Inputs with `resident()`, each with the target of its schedule block. No schedule file takes that back. */
  readonly resident: { readonly input: string; readonly target?: string }[] = [];
  private target: string | undefined;
  private isScheduleOnly = false;
  private steps = 0;
  private directives = 0;

  constructor(
    private readonly program: Program,
    private readonly machines: readonly string[],
  ) {}

  /** Runs a schedule file, whose statements replace the program's own. */
  runSchedule(statements: readonly Statement[]): void {
    const ownBlocks = this.blocks;
    [this.chains, this.blocks, this.directives, this.isScheduleOnly] = [[], [], 0, true];
    this.run(statements, new Scope(this.program.globals));
    if (this.blocks.length === 0) this.blocks = ownBlocks;
  }

  run(statements: readonly Statement[], scope: Scope): void {
    for (const statement of statements) {
      this.count(statement.span);
      if (this.program.problems.attempt(() => this.execute(statement, scope))) continue;
      // A block that failed never defined its Funcs, and reading them must raise no further errors.
      for (const inner of flatten([statement]).slice(1)) {
        this.count(statement.span);
        if (inner.kind === 'func' || inner.kind === 'state') this.excuse(inner.name, inner.span, scope);
      }
    }
  }

  private count(span: Span): void {
    if (++this.steps > LIMITS.statements) throw exceeded('statements', span);
  }

  /** Silences the errors that would follow from a name's declaration having failed. */
  private excuse(name: string, span: Span, scope: Scope): void {
    if (!this.program.funcs.has(name)) this.program.failedFuncs.add(name);
    if (!scope.find(name)) this.program.globals.bind(name, { what: 'a name', span });
  }

  private execute(statement: Statement, scope: Scope): void {
    const { program } = this;
    const { globals } = program;
    if ((this.isScheduleOnly || this.target) && !SCHEDULE_STATEMENTS.includes(statement.kind)) {
      refuse('a schedule cannot change the algorithm', {
        span: statement.span,
        help: 'move this statement into the program, outside any schedule',
      });
    }
    switch (statement.kind) {
      case 'const':
        this.declare(statement, 'a const', scope, scope, () => declareConst(program, scope, statement));
        break;
      case 'expr':
        this.declare(statement, 'an Expr', scope, scope, () => declareExpr(program, scope, statement));
        break;
      case 'type':
        this.declare(statement, 'a type', scope, scope, () =>
          program.types.declare(statement, scope, scope === globals),
        );
        break;
      case 'state':
        declareState(program, scope, statement);
        break;
      case 'iterate':
        iterate(program, scope, statement, (inner) => this.run(statement.body, inner));
        break;
      case 'rdom':
        this.declare(statement, 'an RDom', scope, scope, () => declareRDom(program, scope, statement));
        break;
      case 'def':
        this.declare(statement, 'a macro', scope, scope, () => declareMacro(scope, statement));
        break;
      case 'input':
        this.declare(statement, 'an Input', scope, globals, () => declareInput(program, scope, statement));
        break;
      case 'param':
        this.declare(statement, 'a Param', scope, globals, () => declareParam(program, scope, statement));
        break;
      case 'func':
        declareFunc(program, scope, statement);
        break;
      case 'assign':
        assign(program, scope, statement);
        break;
      case 'output':
        declareOutput(program, scope, statement.target);
        break;
      case 'invoke':
        this.invoke(statement.expression, scope);
        break;
      case 'for':
        this.unroll(statement, scope);
        break;
      case 'if':
        this.run(
          statement.branches.find(({ condition }) => !condition || this.holds(condition, scope))?.body ?? [],
          new Scope(scope),
        );
        break;
      case 'schedule':
        this.scheduleBlock(statement, scope);
        break;
      case 'broken':
        for (const name of statement.names) this.excuse(name, statement.span, scope);
    }
  }

  /** Binds a name in `declaringScope`, even if its declaration fails, so that its uses raise no further errors. */
  private declare(named: Name, what: string, scope: Scope, declaringScope: Scope, define: () => Meaning): void {
    const visible = scope.find(named.name);
    if (declaringScope !== scope && visible?.meaning) refuseDuplicate(named, visible);
    declaringScope.checkUnused(named);
    let meaning: Meaning | undefined;
    try {
      meaning = define();
    } finally {
      declaringScope.bind(named.name, { what, meaning, span: named.span });
    }
  }

  private holds(condition: Expression, scope: Scope): boolean {
    return new Evaluator(this.program, scope).integer(condition, 'the condition of an `if` or a `for`') !== 0;
  }

  private unroll({ name, span, start, condition, next, body }: StatementOf<'for'>, outer: Scope): void {
    let counter = new Evaluator(this.program, outer).integer(start, 'a loop counter');
    for (;;) {
      this.count(span);
      const scope = new Scope(outer);
      scope.bind(name, { what: 'a loop counter', meaning: integer(counter, span), span });
      if (!this.holds(condition, scope)) return;
      this.run(body, new Scope(scope));
      counter = new Evaluator(this.program, scope).integer(next, 'a loop counter');
    }
  }

  private scheduleBlock({ target, body, span }: StatementOf<'schedule'>, scope: Scope): void {
    if (this.target) refuse('a schedule block cannot hold another', { span, help: 'close the first with `}`' });
    this.target = resolveTarget(target, this.machines, span);
    this.blocks.push(this.target);
    this.run(body, new Scope(scope));
    this.target = undefined;
  }

  private invoke(expression: Expression, scope: Scope): void {
    const { subject, calls } = unchain(expression);
    if (expression.kind === 'call' && expression.callee.kind === 'name' && expression.callee.name === 'until') {
      if (this.isScheduleOnly || this.target)
        refuse('a schedule cannot change the algorithm', {
          span: expression.span,
          help: 'move this into its `iterate` block',
        });
      setCondition(this.program, scope, expression.args, expression.span);
      return;
    }
    const binding = subject.kind === 'name' ? scope.find(subject.name) : undefined;
    if (binding && !binding.meaning) giveUp();
    if (binding?.meaning?.kind === 'param' && calls.length > 0) {
      refuse(`a Param has no \`${calls[0].name}\``, {
        span: calls[0].span,
        help: 'give it a default where it is declared, as in `Param<f32> gain = 1.5f;`, or a value with `-p`',
      });
    }
    if (binding?.meaning?.kind === 'domain' && calls.length > 0) {
      for (const { name, args, span } of calls) {
        if (name !== 'where' || args.length !== 1)
          refuse('an RDom has only `where(condition)`', { span, help: 'write `r.where(r.x < r.y);`' });
        if (this.isScheduleOnly || this.target)
          refuse('a schedule cannot change the algorithm', { span, help: 'move the `where` next to its RDom' });
        restrictDomain(this.program, scope, binding.meaning.domain, args[0]);
      }
      return;
    }
    const resident = calls.find(({ name }) => name === 'resident');
    if (resident) {
      const { name, span } = new Evaluator(this.program, scope).arrayName(subject);
      if (!this.program.isInput(name) || calls.length > 1 || resident.args.length > 0) {
        refuse('`resident()` stands alone, on an Input', {
          span,
          help: 'write `w.resident();`, where `w` is an Input',
        });
      }
      this.resident.push({ input: name, target: this.target });
      return;
    }
    this.directives += calls.length;
    if (this.directives > LIMITS.directives) throw exceeded('directives', expression.span);
    this.chains.push(readChain(new Evaluator(this.program, scope), subject, calls, this.target));
  }
}
