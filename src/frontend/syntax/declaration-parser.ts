/** The grammar of declarations, up to their `;`. */
import { TYPE_NAMES } from '../values/types.js';
import { ExpressionParser } from './expression-parser.js';
import { T } from './tokens.js';
import type { Expression, Name, Statement } from './tree.js';

export class DeclarationParser extends ExpressionParser {
  protected readonly declarations = this.RULE('declarations', (): Statement[] => {
    /** A list of names with commas between them. Each call needs an `occurrence` of its own. */
    const each = (occurrence: number, declarator: (name: Name) => Statement | undefined): Statement[] => {
      const declare = () => declarator(this.SUBRULE(this.name));
      const list = [declare()];
      this.many(occurrence, () => this.CONSUME(T.Comma) && list.push(declare()));
      return list.filter((statement) => statement !== undefined);
    };
    return this.OR<Statement[]>([
      {
        ALT: () => {
          this.CONSUME(T.Const);
          this.SUBRULE(this.integerType);
          return each(1, (name) => ({ kind: 'const', ...name, value: this.SUBRULE1(this.initializer) }));
        },
      },
      {
        ALT: () => {
          this.CONSUME(T.Expr);
          return each(2, (name) => ({ kind: 'expr', ...name, value: this.SUBRULE2(this.initializer) }));
        },
      },
      {
        ALT: () => {
          this.CONSUME(T.Input);
          const type = this.SUBRULE3(this.typeArgument);
          return each(3, (name) => ({ kind: 'input', ...name, type, extents: this.SUBRULE3(this.arguments) }));
        },
      },
      {
        ALT: () => {
          this.CONSUME(T.Param);
          const type = this.SUBRULE4(this.typeArgument);
          const defaultValue = () => this.OPTION(() => this.SUBRULE4(this.initializer));
          return each(4, (name) => ({ kind: 'param', ...name, type, value: defaultValue() }));
        },
      },
      {
        ALT: () => {
          this.CONSUME(T.RDom);
          return each(5, (name) => ({ kind: 'rdom', ...name, bounds: this.SUBRULE5(this.arguments) }));
        },
      },
      { ALT: () => this.CONSUME(T.Var) && each(6, () => void this.SUBRULE(this.label)) },
      { ALT: () => this.CONSUME(T.Func) && each(7, (name) => this.SUBRULE(this.func, { ARGS: [name] })) },
      { ALT: () => [this.SUBRULE(this.macro)] },
      {
        ALT: () => {
          const targets: Expression[] = [];
          this.CONSUME(T.Output);
          this.AT_LEAST_ONE_SEP({
            SEP: T.Comma,
            DEF: () => targets.push(this.SUBRULE(this.postfix)),
            ERR_MSG: 'the name of a Func',
          });
          return targets.map((target) => ({ kind: 'output', target, span: target.span }));
        },
      },
    ]);
  });

  /** `State`, `type` and `Tuple` may be names too. They begin a declaration only where no name could stand. */
  protected beginsWordDeclaration(): boolean {
    const [{ image }, { tokenType }] = [this.LA(1), this.LA(2)];
    return image === 'State' ? tokenType === T.Less : ['type', 'Tuple'].includes(image) && tokenType === T.Identifier;
  }

  protected readonly wordDeclaration = this.RULE('wordDeclaration', (): Statement[] => {
    const word = this.CONSUME(T.Identifier).image;
    return this.OR<Statement[]>([
      {
        ALT: () => {
          const type = this.SUBRULE(this.typeArgument);
          const states: Statement[] = [];
          this.AT_LEAST_ONE_SEP({
            SEP: T.Comma,
            ERR_MSG: 'a name',
            DEF: () => {
              const [name, extents] = [this.SUBRULE(this.name), this.SUBRULE(this.arguments)];
              states.push({ kind: 'state', ...name, type, extents, value: this.SUBRULE(this.initializer) });
            },
          });
          return states;
        },
      },
      {
        GATE: () => word === 'Tuple',
        ALT: () => [{ kind: 'expr', ...this.SUBRULE1(this.name), value: this.SUBRULE1(this.initializer) }],
      },
      {
        ALT: () => {
          const name = this.SUBRULE2(this.name);
          this.CONSUME(T.Equals);
          return [{ kind: 'type', ...name, type: this.SUBRULE3(this.name) }];
        },
      },
    ]);
  });

  private readonly func = this.RULE('func', (name: Name): Statement => {
    const indices: Expression[] = [];
    this.MANY(() => indices.push(this.SUBRULE(this.subscript)));
    this.SUBRULE(this.label);
    const pure = this.OPTION(() => ({ vars: this.SUBRULE(this.arguments), value: this.SUBRULE(this.initializer) }));
    const value = this.OPTION1({ GATE: () => !pure, DEF: () => this.SUBRULE1(this.initializer) });
    return { kind: 'func', ...name, indices, value, ...pure };
  });

  /** The name that C++ must repeat in a string: `Var x("x")` or `Var x{"x"}`. */
  private readonly label = this.RULE('label', (): undefined => {
    this.OPTION({
      GATE: () => this.LA(2).tokenType === T.String,
      DEF: () =>
        this.OR([
          { ALT: () => [this.CONSUME(T.OpenParen), this.CONSUME(T.String), this.CONSUME(T.CloseParen)] },
          { ALT: () => [this.CONSUME(T.OpenBrace), this.CONSUME1(T.String), this.CONSUME(T.CloseBrace)] },
        ]),
    });
  });

  protected readonly initializer = this.RULE('initializer', (): Expression => {
    this.CONSUME(T.Equals);
    return this.SUBRULE(this.expression);
  });

  protected readonly integerType = this.RULE('integerType', (): void => {
    this.OPTION({
      GATE: () => TYPE_NAMES.get(this.LA(1).image) === 'i32' && this.LA(2).tokenType === T.Identifier,
      DEF: () => this.CONSUME(T.Identifier),
    });
  });

  private readonly macro = this.RULE('macro', (): Statement => {
    this.CONSUME(T.Def);
    const name = this.SUBRULE(this.name);
    const parameters: Name[] = [];
    this.CONSUME(T.OpenParen);
    this.MANY_SEP({ SEP: T.Comma, DEF: () => parameters.push(this.SUBRULE1(this.name)) });
    this.CONSUME(T.CloseParen);
    return { kind: 'def', ...name, parameters, body: this.SUBRULE(this.initializer) };
  });
}
