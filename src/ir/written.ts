/** Schedule statements as a file could hold them, with loops unrolled and every argument worked out. */

export interface WrittenDirective {
  readonly name: string;
  /** Names of loops and Funcs, and numbers. */
  readonly args: readonly (string | number)[];
}

export interface WrittenStatement {
  readonly func: string;
  readonly directives: readonly WrittenDirective[];
}

export const directive = (name: string, ...args: (string | number)[]): WrittenDirective => ({ name, args });

export const printStatement = ({ func, directives }: WrittenStatement): string =>
  `${func}${directives.map(({ name, args }) => `.${name}(${args.join(', ')})`).join('')};`;
