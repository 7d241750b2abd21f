/** Machines are data: a tree of parameters, each with its unit and where its value comes from. */

export type Setting = number | boolean | string;

export interface Parameter<T extends Setting> {
  readonly value: T;
  readonly unit: string;
  /** Starts with `paper`, `borrowed`, `assumed` or `fitted`. */
  readonly origin: string;
  readonly range?: readonly [min: number, max: number];
  readonly fractional?: true;
  readonly choices?: readonly T[];
}

export interface ParameterTree {
  readonly [key: string]: Parameter<Setting> | ParameterTree;
}

export type ValuesOf<Tree> = {
  readonly [Key in keyof Tree]: Tree[Key] extends Parameter<infer T> ? T : ValuesOf<Tree[Key]>;
};

export interface Preset {
  readonly name: string;
  readonly description: string;
  /** Overrides of the tree's values, by dotted key. */
  readonly set: Readonly<Record<string, Setting>>;
}
