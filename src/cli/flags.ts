/** The flags, by the groups in which commands take them. */
import { Option } from 'commander';
import { flagFor, flagName, type TargetOption } from '../targets/options.js';
import { TARGETS, targetOptions, targetsWith } from '../targets/registry.js';
import {
  assignment,
  definition,
  filePath,
  integer,
  integerFrom,
  invalid,
  type Named,
  namedFile,
} from './flag-values.js';

/** Each target's own options are here too, by their names. */
export interface Flags {
  readonly target?: string;
  readonly machine?: string;
  readonly set?: readonly Named[];
  readonly define?: readonly Named<number | string>[];
  readonly param?: readonly Named[];
  readonly input?: readonly Named[];
  readonly output?: readonly Named[];
  readonly schedule?: string;
  readonly verify?: boolean;
  readonly seed?: number;
  readonly maxSteps?: number;
  readonly check?: boolean;
  readonly json?: boolean;
  readonly report?: string;
  readonly trace?: string;
  readonly traceUnit?: number;
  readonly traceWindow?: { readonly from?: number; readonly to?: number };
}

function cycleWindow(text: string): Flags['traceWindow'] {
  const ends =
    /^(\d*):(\d*)$/.exec(text) ?? invalid('It must be two cycles, such as 2000:5000; either may be left out.');
  const [from, to] = ends.slice(1).map((digits) => (digits ? Number(digits) : undefined));
  return to !== undefined && to <= (from ?? 0) ? invalid('It must end after it starts.') : { from, to };
}

const repeated = <Value>(flags: string, description: string, parse: (text: string) => Value): Option =>
  new Option(flags, description).argParser((text, earlier: Value[] = []) => [...earlier, parse(text)]);

export const machineFlags = (): Option[] => [
  new Option('-m, --machine <preset|file>', "a preset or a JSON file (default: the paper's machine)"),
  repeated('--set <key=value>', 'override a parameter of the machine, such as dram.tRP=15', assignment),
];

export const dataFlags = (): Option[] => [
  new Option(
    '-t, --target <name>',
    `the target (default: the machine's, else the program's first schedule block, else ${TARGETS[0].name})`,
  ),
  repeated('-p, --param <name=value>', 'set a Param', assignment),
  repeated(
    '-i, --input <[name=]file>',
    'bind an Input to a .npy, .csv or image file, or several to an .npz, .safetensors, .mtx or edge list',
    namedFile,
  ),
];

/** Help text that begins with the targets that have the option. */
export const describeOption = (name: string, text: string): string => `${targetsWith(name).join(', ')}: ${text}`;

function targetFlag(name: string, { description, values, default: usual }: TargetOption): Option {
  if (typeof usual === 'boolean')
    return new Option(flagFor(name, !usual), describeOption(name, `switch ${usual ? 'off' : 'on'} ${description}`));
  const text = describeOption(name, `${description} (default: ${usual})`);
  return new Option(`--${flagName(name)} <choice>`, text).choices(values.map(String));
}

export const compilerFlags = (): Option[] => [
  repeated('-D, --define <NAME=n>', 'set a const, or a type as in T=f16', (text) => definition(assignment(text))),
  new Option('--schedule <file>', "schedule statements that replace the program's own"),
  ...[...targetOptions()].map(([name, option]) => targetFlag(name, option)),
  new Option('--verify', "run the compiler's checkers between its passes"),
];

export const maxStepsFlag = (): Option =>
  new Option(
    '--max-steps <n>',
    `what makes a runaway; ${TARGETS.map(({ name, steps }) => `${name}: ${steps}`).join('; ')}`,
  ).argParser(integer);

export const executionFlags = (): Option[] => [
  repeated(
    '-o, --output <[name=]file>',
    'write an Output to a .npy, .csv or image file, or all to an .npz or .safetensors',
    namedFile,
  ),
  new Option('--seed <n>', "for the random data of unbound inputs, and a machine's own chances (default: 0)").argParser(
    integer,
  ),
  maxStepsFlag(),
  new Option('--json', 'print the report as JSON'),
];

export const profilingFlags = (): Option[] => [
  new Option('--report <file>', 'write a profile page, as HTML').argParser(filePath),
  new Option('--trace <file>', 'write a timeline for Perfetto, as JSON').argParser(filePath),
  new Option('--trace-unit <n>', 'the vault, channel or lane to trace (default: 0)').argParser(integerFrom(0)),
  new Option(
    '--trace-window <from:to>',
    'the cycles to trace (default: from 0, for as long as fits in a few MB)',
  ).argParser(cycleWindow),
];
