import { EOF, type IToken, isRecognitionException, tokenMatcher } from 'chevrotain';
import { exceeded, LIMITS } from '../limits.js';
import { Problems } from '../problems.js';
import { DeclarationParser } from './declaration-parser.js';
import { describeToken, explainFailure } from './errors.js';
import { skipStatement } from './recovery.js';
import { Source } from './source.js';
import { InBlock, Keyword, T, tokenize } from './tokens.js';
import type { Branch, Expression, Name, Statement, UpdateOperator } from './tree.js';

let parser: Parser | undefined;

export function parse(text: string, file: string, problems: Problems): Statement[] {
  parser ??= new Parser();
  return parser.read(new Source(text, file), problems);
}

/** A lone word, such as `static` before `const`, is not reported as a statement that lacks its `;`. */
const isOneWord = ([first]: readonly Statement[]): boolean =>
  first?.kind === 'invoke' && first.expression.kind === 'name';

class Parser extends DeclarationParser {
  private problems = new Problems();
  /** Without the end-of-file tokens, which have no place, that the parser appends to its `input`. */
  private tokens: readonly IToken[] = [];

  constructor() {
    super();
    this.performSelfAnalysis();
  }

  read(source: Source, problems: Problems): Statement[] {
    [this.source, this.problems, this.depth] = [source, problems, 0];
    this.tokens = tokenize(source.text);
    this.input = [...this.tokens];
    const overlong = this.tokens.find(({ image }) => image.length > LIMITS.nameCharacters && /^[\w.]/.test(image));
    if (overlong) throw exceeded('nameCharacters', this.spanOf(overlong));
    return this.program();
  }

  private readonly program = this.RULE('program', (): Statement[] => {
    const parts: Statement[][] = [];
    this.MANY(() =>
      this.OR([
        { ALT: () => parts.push(this.SUBRULE(this.statement)) },
        {
          ALT: () => {
            const span = this.spanOf(this.CONSUME(T.CloseBrace));
            this.ACTION(() => this.problems.error('this `}` closes no block', { span, help: 'remove it' }));
          },
        },
      ]),
    );
    return parts.flat();
  });

  private readonly block = this.RULE('block', (): Statement[] => {
    const open = this.spanOf(this.CONSUME(T.OpenBrace));
    const parts: Statement[][] = [];
    this.MANY(() => parts.push(this.SUBRULE(this.statement)));
    if (!this.OPTION(() => this.CONSUME(T.CloseBrace))) {
      this.problems.error('this `{` is never closed', { span: open, help: 'add a `}` where the block ends' });
    }
    return parts.flat();
  });

  private readonly body = this.RULE('body', (): Statement[] =>
    this.OR({
      DEF: [{ ALT: () => this.SUBRULE(this.block) }, { ALT: () => this.SUBRULE(this.statement) }],
      ERR_MSG: '`{`',
    }),
  );

  private readonly statement = this.RULE('statement', (): Statement[] => {
    const [start, depth] = [this.LA(1), this.depth];
    try {
      this.deepen();
      return this.OR([
        { ALT: () => [this.SUBRULE(this.forLoop)] },
        { ALT: () => [this.SUBRULE(this.conditional)] },
        { ALT: () => [this.SUBRULE(this.scheduleBlock)] },
        { ALT: () => this.terminated(this.SUBRULE(this.declarations)) },
        { GATE: () => this.beginsWordDeclaration(), ALT: () => this.terminated(this.SUBRULE(this.wordDeclaration)) },
        { GATE: () => this.beginsIterate(), ALT: () => [this.SUBRULE(this.iterate)] },
        { ALT: () => this.terminated([this.SUBRULE(this.action)]) },
        { ALT: () => this.CONSUME(T.Semicolon) && [] },
        {
          ALT: () => {
            const stray = this.CONSUME(InBlock);
            return this.ACTION(() => this.recover(start, start, `expected a statement, found ${describeToken(stray)}`));
          },
        },
      ]);
    } catch (error) {
      if (!isRecognitionException(error as Error)) throw error;
      return this.recover(start, this.LA(1), (error as Error).message);
    } finally {
      this.depth = depth;
    }
  });

  private readonly action = this.RULE('action', (): Statement => {
    const first = this.LA(1);
    const target = this.SUBRULE1(this.suffixes, { ARGS: [{ kind: 'name', ...this.SUBRULE(this.name) }, first] });
    const assignment = this.OPTION((): Statement => {
      const { image } = this.OR([{ ALT: () => this.CONSUME(T.Equals) }, { ALT: () => this.CONSUME(T.Compound) }]);
      const operator = image?.length === 2 ? (image[0] as UpdateOperator) : undefined;
      return { kind: 'assign', target, operator, value: this.SUBRULE(this.expression), span: target.span };
    });
    return assignment ?? { kind: 'invoke', expression: target, span: target.span };
  });

  private readonly forLoop = this.RULE('forLoop', (): Statement => {
    this.CONSUME(T.For);
    this.CONSUME(T.OpenParen);
    this.SUBRULE(this.integerType);
    const counter = this.SUBRULE(this.name);
    const start = this.SUBRULE(this.initializer);
    this.CONSUME(T.Semicolon);
    const condition = this.SUBRULE(this.expression);
    this.CONSUME1(T.Semicolon);
    const next = this.SUBRULE(this.step, { ARGS: [counter] });
    this.CONSUME(T.CloseParen);
    return { kind: 'for', ...counter, start, condition, next, body: this.SUBRULE(this.body) };
  });

  /** `iterate` may name a Func too, but then no block follows its brackets. */
  private beginsIterate(): boolean {
    if (this.LA(1).image !== 'iterate' || this.LA(2).tokenType !== T.OpenParen) return false;
    let [ahead, open] = [3, 1];
    for (; open > 0 && ![EOF, T.Semicolon, T.OpenBrace].includes(this.LA(ahead).tokenType); ahead++) {
      const { tokenType } = this.LA(ahead);
      open += Number(tokenType === T.OpenParen) - Number(tokenType === T.CloseParen);
    }
    return open === 0 && this.LA(ahead).tokenType === T.OpenBrace;
  }

  private readonly iterate = this.RULE('iterate', (): Statement => {
    this.CONSUME(T.Identifier);
    this.CONSUME(T.OpenParen);
    const counter = this.SUBRULE(this.name);
    this.CONSUME(T.Comma);
    const limit = this.SUBRULE(this.expression);
    this.CONSUME(T.CloseParen);
    return { kind: 'iterate', ...counter, limit, body: this.SUBRULE(this.block) };
  });

  private readonly step = this.RULE('step', (counter: Name): Expression => {
    const before = this.OPTION(() => this.CONSUME(T.Step));
    const { name, span } = this.SUBRULE(this.name);
    const change = ({ image }: IToken, right: Expression = { kind: 'number', text: '1', span }): Expression => {
      const operator = image?.[0] as UpdateOperator;
      return { kind: 'binary', operator, left: { kind: 'name', name, span }, right, span };
    };
    if (!this.RECORDING_PHASE) {
      if (name !== counter.name) {
        this.problems.error(`this loop counts \`${counter.name}\`, but steps \`${name}\``, {
          span,
          help: `write \`${counter.name}\``,
        });
      }
      if (before) return change(before);
    }
    return this.OR({
      DEF: [
        { ALT: () => change(this.CONSUME1(T.Step)) },
        { ALT: () => change(this.CONSUME(T.Compound), this.SUBRULE(this.expression)) },
        { ALT: () => this.SUBRULE(this.initializer) },
      ],
      ERR_MSG: '`++`, `--` or `+=`',
    });
  });

  private readonly conditional = this.RULE('conditional', (): Statement => {
    const span = this.spanOf(this.LA(1));
    const branches = [this.SUBRULE(this.branch)];
    this.MANY({
      GATE: () => this.LA(2).tokenType === T.If,
      DEF: () => this.CONSUME(T.Else) && branches.push(this.SUBRULE1(this.branch)),
    });
    this.OPTION(() => this.CONSUME1(T.Else) && branches.push({ body: this.SUBRULE(this.body) }));
    return { kind: 'if', branches, span };
  });

  private readonly branch = this.RULE('branch', (): Branch => {
    this.CONSUME(T.If);
    return { condition: this.SUBRULE(this.parenthesized), body: this.SUBRULE(this.body) };
  });

  private readonly scheduleBlock = this.RULE('scheduleBlock', (): Statement => {
    this.CONSUME(T.Schedule);
    const first = this.CONSUME(T.Identifier);
    // `hbm-pim`, as the command line spells it.
    const rest = this.OPTION(() => this.CONSUME(T.Sign).image + this.CONSUME1(T.Identifier).image);
    const span = this.spanFrom(first);
    return { kind: 'schedule', target: first.image + (rest ?? ''), body: this.SUBRULE(this.block), span };
  });

  private terminated(statements: Statement[]): Statement[] {
    const [last, next] = [this.LA(0), this.LA(1)];
    const isMissing =
      !this.RECORDING_PHASE &&
      !isOneWord(statements) &&
      ([EOF, T.CloseBrace].includes(next.tokenType) ||
        tokenMatcher(next, Keyword) ||
        (next.tokenType === T.Identifier && this.areOnDifferentLines(last, next)));
    if (isMissing) {
      const span = this.spanAfter(last);
      this.problems.error(`expected \`;\`, found ${describeToken(next)}`, { span, help: 'end the statement with `;`' });
    } else {
      this.CONSUME(T.Semicolon);
    }
    return statements;
  }

  /** Reports the error at `found`, and moves past the statement that begins at `first`. */
  private recover(first: IToken, found: IToken, message: string): Statement[] {
    const { tokens } = this;
    const start = tokens.indexOf(first);
    const failed = found.tokenType === EOF ? tokens.length : tokens.indexOf(found);
    const beginsLine = (i: number): boolean => i === 0 || this.areOnDifferentLines(tokens[i - 1], tokens[i]);
    const { end, names } = skipStatement(tokens, start, failed, beginsLine);
    const { at, ...explanation } = explainFailure({
      statement: tokens.slice(start, Math.max(end, start + 1)),
      accepted: failed - start,
      found,
      beginsLine: failed < tokens.length && beginsLine(failed),
      message,
    });
    const span = at.tokenType === EOF ? this.spanAfter(tokens[failed - 1]) : this.spanOf(at);
    this.problems.add({ severity: 'error', ...explanation, span });
    while (this.LA(1) !== tokens[end] && this.LA(1).tokenType !== EOF) this.SKIP_TOKEN();
    return [{ kind: 'broken', names, span }];
  }

  private areOnDifferentLines(a: IToken, b: IToken): boolean {
    return this.spanOf(a).line !== this.spanOf(b).line;
  }
}
