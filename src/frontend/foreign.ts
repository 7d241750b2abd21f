/** Fixes for names and statements that come from Halide in C++ or Python. They are looked up only after an error. */
import type { Explanation } from './problems.js';

const INPUT = 'declare an input with its type and extents: `Input<f32> in(W, H);`, and give it a file with `-i`';
const OUTPUT = 'name each result with `Output f(W, H);`, and save it with `-o`';
const DEBUGGING = 'remove it: `pimc compile --emit ir` shows the loops, and `pimc run -o` saves the values';
const APPROXIMATE = 'approximate it with a polynomial in a `def`, or look it up in a table that is an Input';
const VECTOR_SIZE = 'write a number, as in `vectorize(x, 4)`';

type Table = readonly (readonly [RegExp, string])[];

/** `$1` in a text stands for the first group of its pattern. */
const fill = (template: string, groups: readonly string[]): string =>
  template.replace(/\$(\d)/g, (_, group) => groups[group]);

function lookUp(table: Table, name: string): string | undefined {
  const [pattern, help] = table.find(([candidate]) => candidate.test(name)) ?? [];
  return help && fill(help, pattern?.exec(name) ?? []);
}

const NAMES: Table = [
  [/^(likely|likely_if_innermost|print|print_when|strict_float)$/, 'remove it: write the expression alone'],
  [/^(fast_exp|expf)$/, 'write `exp`'],
  [/^(fast_log|logf)$/, 'write `log`'],
  [/^(fast_pow|powf)$/, 'write `pow`'],
  [/^fabsf?$/, 'write `abs`'],
  [/^f(min|max)f?$/, 'write `$1`'],
  [/^(?:fast_)?(sin|cos|tanh|erf|atan2|r?sqrt|floor|ceil|round|trunc)f?$/, 'write `$1`'],
  [/^(rint|nearbyint)f?$/, 'write `round`, which breaks ties to even'],
  [/^fmodf?$/, 'there is no `fmod`: write `a - b * trunc(a / b)`; `a % b` rounds the quotient down instead'],
  [/^exp(2|10)f?$/, 'there is no `exp$1`: write `pow($1, e)`'],
  [/^log(2|10)f?$/, 'there is no `log$1`: write `log(e) / log($1.0)`'],
  [/^expm1f?$/, 'there is no `expm1`: `exp(e) - 1` is less accurate near 0'],
  [/^log1pf?$/, 'there is no `log1p`: `log(1 + e)` is less accurate near 0'],
  [/^sinhf?$/, 'there is no `sinh`: write `(exp(e) - exp(-e)) / 2`'],
  [/^coshf?$/, 'there is no `cosh`: write `(exp(e) + exp(-e)) / 2`'],
  [/^asinhf?$/, 'there is no `asinh`: write `log(e + sqrt(e * e + 1))`'],
  [/^acoshf?$/, 'there is no `acosh`: write `log(e + sqrt(e * e - 1))`'],
  [/^atanhf?$/, 'there is no `atanh`: write `log((1 + e) / (1 - e)) / 2`'],
  [/^(?:fast_)?atanf?$/, 'there is no `atan`: write `atan2(e, 1)`'],
  [/^(?:fast_)?asinf?$/, 'there is no `asin`: write `atan2(e, sqrt((1 - e) * (1 + e)))`'],
  [/^(?:fast_)?acosf?$/, 'there is no `acos`: write `atan2(sqrt((1 - e) * (1 + e)), e)`'],
  [/^erfcf?$/, 'there is no `erfc`: `1 - erf(e)` is less accurate for a large `e`'],
  [/^([lt]gamma)f?$/, `there is no \`$1\`: ${APPROXIMATE}`],
  [/^cbrtf?$/, 'there is no `cbrt`: write `pow(e, 1.0 / 3)`, for an `e` that is not negative'],
  [/^fmaf?$/, 'there is no `fma`: write `a * b + c`, which rounds twice'],
  [/^(logistic|expit)$/, 'write `sigmoid`'],
  [/^(sign|copysignf?)$/, 'there is no `$1`: write `select(e < 0, -1, e > 0, 1, 0)` for a sign'],
  [/^is_?(inf|finite)$/, 'there is no `is_$1`: `e - e == 0` holds only where `e` is finite'],
  [/^count_trailing_zeros$/, 'there is no `count_trailing_zeros`: write `popcount(~e & (e - 1))`'],
  [/^(__builtin_popcount|__popc|bit_count)$/, 'write `popcount`'],
  [/^((__builtin_|__)?clz|countl_zero)$/, 'write `count_leading_zeros`'],
  [
    /^((?:div|mod)_round_to_zero)$/,
    'there is no `$1`: `/` and `%` are Euclidean, and the same where no operand is negative',
  ],
  [
    /^((?:widening|saturating|halving|rounding)_(?!cast$)\w+)$/,
    'there is no `$1`: cast the operands to a wider type, and the result back',
  ],
  [/^([iu]64|u?int64_t)$/, 'there is no `$1`: the floats are f16, bf16, f32 and f64, and integers have up to 32 bits'],
  [/^fast_inverse$/, 'write `1 / e`'],
  [/^fast_inverse_sqrt$/, 'write `rsqrt`'],
  [/^(fast_)?tanf?$/, 'write `sin(e) / cos(e)`'],
  [/^hypotf?$/, 'write `sqrt(a * a + b * b)`'],
  [/^fract$/, 'write `e - trunc(e)`'],
  [/^isnan$/, 'write `is_nan`'],
  [/^mux$/, 'write `select(c == 0, a, c == 1, b, default)`'],
  [/^unsafe_promise_clamped$/, 'write `clamp`'],
  [/^([iu](?:8|16|32))_sat$/, 'write `saturating_cast<$1>(e)`'],
  [/^(saturating_cast|reinterpret)$/, 'name the type in angle brackets: `$1<i32>(e)`'],
  [/^random_(float|u?int)$/, 'declare an Input and bind no file: it gets seeded random data'],
  [/^M_PI$/, 'declare it: `Expr M_PI = 3.141592653589793;`'],
  [/^tuple_select$/, 'write `select`, which takes tuples too'],
  [/^load_(and_convert_)?image$/, INPUT],
  [/^natural_vector_size$/, VECTOR_SIZE],
];

const DIRECTIVES: Table = [
  [/^gpu_tile$/, 'write `ipim_tile(x, y, xi, yi, w, h)` for simb, or `tile` and `parallel` for any target'],
  [/^(gpu|hexagon)/, '`parallel` spreads a loop over the machine, and `vectorize` over lanes'],
  [
    /^(store_(at|root|in)|(fold|reorder|align|hoist)_storage)$/,
    'a Func is stored where it is computed: use `compute_at` or `compute_root`',
  ],
  [/^(realize|compile_)/, OUTPUT],
  [
    /^(bound(_extent)?|align_bounds|set_estimates?|estimate|dim)$/,
    'remove it: all extents follow from the Inputs and Outputs',
  ],
  [/^(trace_|print_loop_nest$|debug_to_file$)/, DEBUGGING],
  [/^(prefetch|async|memoize|compute_with|specialize|serial)$/, 'remove it: the values stay the same'],
  [/^(in|clone_in)$/, 'write the wrapper as a Func: `Func copy(x, y) = f(x, y);`'],
  [/^fuse$/, 'make both loops `parallel`, and they are spread together'],
  [/^(rfactor|atomic)$/, 'the RVars of a reduction can be `parallel` as they are'],
];

export const helpForName = (name: string): string | undefined => lookUp(NAMES, name);

export const helpForDirective = (name: string): string | undefined => lookUp(DIRECTIVES, name);

export const PYTHON_BRACKETS =
  'write `f(x, y)` with round brackets; square ones number the Funcs of a family, as in `g[j](x, y)`';

/** Each pattern is tried on a statement's tokens, with one space between them. */
const STATEMENTS: readonly (readonly [pattern: RegExp, message: string, help: string])[] = [
  [
    /^(import \w|from \w+ import)|\bhl \. /,
    'this looks like Python',
    'write `Func f(x, y) = u8(x + y);` and `Output f(W, H);`, with no `hl.`',
  ],
  [/^\w+ main \(/, 'a program has no `main`', `write its Funcs at top level; ${OUTPUT}`],
  [
    /^(class|struct) \w|^HALIDE_REGISTER/,
    'a program has no Generator class',
    'write `Input<f32> in(W, H);`, the Funcs of `generate()` and `Output f(W, H);` at top level',
  ],
  [/\. (realize|compile_\w+) \(/, 'there is no `$1`', OUTPUT],
  [/^(save_image|convert_and_save_image|return)\b/, 'there is no `$1`', OUTPUT],
  [/^(printf|cout|assert)\b/, 'there is no `$1`', DEBUGGING],
  [/^Output <|^Pipeline \w/, 'an Output is declared after its Func', OUTPUT],
  [/^ImageParam \w/, 'there is no `ImageParam`', INPUT],
  [/^(Input < |Runtime :: )?Buffer [<\w]/, 'there is no `Buffer`', `${INPUT}; ${OUTPUT}`],
  [
    /^Input < (\w+) > (\w+) [;{]/,
    'an Input is an array, with extents',
    'write `Input<$1> $2(W, H);`, or `Param<$1> $2;` for a scalar',
  ],
  [
    /^Param < (\w+) > (\w+) [({]/,
    'a Param takes its default after `=`',
    'write `Param<$1> $2 = 1;`, and set it with `-p $2=2`',
  ],
  [/^GeneratorParam </, 'there is no `GeneratorParam`', 'write `const N = 4;`, and set it with `-D N=8`'],
  [/^Target \w/, 'there is no `Target`', 'choose the target with `-t`, and put its directives in `schedule simb { }`'],
  [/^while \(/, 'there is no `while`', 'write `iterate (step, limit) { … until (condition); }`'],
  [/^(vector|array) < Func/, 'there is no `$1`', 'index a Func with no declaration: `Func g[j](x, y) = …;`'],
  [
    /^(Func|Expr|void) (\w+) \( (const |(Func|Expr|Var|int|float) \w)/,
    'there are no C++ functions',
    'write a macro: `def $2(f, a) = f(x, y) * a;`',
  ],
  [
    /^(static |constexpr |const )*auto\b/,
    'there is no `auto`',
    'write `Expr t = …;` for an expression, `Func f(x) = …;` for a Func, or `def m(a) = …;` for a macro',
  ],
  [
    /^(?:static |constexpr |const )*(float|double) ([a-z_]\w*)/i,
    'there are no `$1` variables',
    'write `Expr $2 = …;`, or `Param<$1> $2 = …;` to set it at run time',
  ],
  [
    /^(?!const int \w)(?:static |constexpr |const )*(?:unsigned |long )*(int|unsigned|long|size_t|bool|u?int\d+_t) ([a-z_]\w*)/i,
    'there are no `$1` variables',
    'write `const $2 = …;` for an integer known at compile time, or `Expr $2 = …;` for any value',
  ],
  [/^Expr (\w+) [;,]/, 'an Expr gets its value where it is declared', 'write `Expr $1 = …;`'],
  [/\bExpr \(/, 'there is no `Expr(…)`', 'write the value alone, or cast it: `f64(0.1)`'],
  [/^RDom (\w+) (\{|\( .*")/, 'an RDom takes a flat list of minimums and extents', 'write `RDom $1(0, W, 0, H);`'],
  [/ RDom \(/, 'an RDom is a statement of its own', 'write `RDom r(0, N);`, then use `r`'],
  [/^Func (\w+) \( (Float|U?Int) \(/, 'a Func has the type of its value', 'write `Func $1(x, y) = f32(…);`'],
  [/\bTailStrategy\b/, 'there is no `TailStrategy`', 'remove it: any extent works with any factor'],
  [
    /\bMemoryType\b/,
    'there is no `MemoryType`',
    'remove it; on simb, `load_pgsm(xi, yi)` stages reads in the scratchpad',
  ],
  [/\bnatural_vector_size\b/, 'there is no `natural_vector_size`', VECTOR_SIZE],
  [/\breinterpret_cast </, 'there is no `reinterpret_cast`', 'write `reinterpret<u32>(e)`'],
  [/\bcast (\(|< (un)?signed)/, 'a cast names one of our types', 'write `cast<u8>(e)` or `u8(e)`'],
  [/\w \[ [^[\]()]* ,/, 'square brackets take one constant', PYTHON_BRACKETS],
  [/[\w)] (and|or) [\w(]/, 'there is no `$1`', 'write `&&` and `||`'],
  [/^\w+ \( .*\) (\+\+|--) ;/, 'there is no `$1` on a Func', 'write `+= 1` or `-= 1`'],
  [
    /\. (compute|ipim|load) (root|inline|at|tile|pgsms?)\b/,
    'the `_` of a directive was lost, as happens in text from a PDF',
    'write `$1_$2`',
  ],
  [/\b\d+ \. \d/, 'a number has spaces in it, as happens in text from a PDF', 'remove them: `3.0f`'],
];

/** The habit, if any, that explains why a statement of these tokens does not parse. */
export function explainStatement(tokens: readonly string[]): Explanation | undefined {
  const text = tokens.join(' ');
  for (const [pattern, message, help] of STATEMENTS) {
    const groups = pattern.exec(text);
    if (groups) return { message: fill(message, groups), help: fill(help, groups) };
  }
  return undefined;
}
