/** Advice to print under TypeScript's messages, for the mistakes that newcomers make. */

/** A line of pasted data can be long, and the patterns below need only its start. */
const LONGEST_LINE = 500;

const TRACED = String.raw`(?:Value\b|Num\b|Int\b|Bool\b|Vector\b|Tensor\b|Quaternion\b)[^']*`;

const PLAIN_ARRAYS = "Plain arrays have no arithmetic. Wrap them in vector() or tensor().";

/** Advice for common messages, some only where the user's `line` matches. The first match counts. */
const HINTS: readonly { message: RegExp; line?: RegExp; hint: string }[] = [
  {
    message: /^Operator '\^=?' cannot be applied/,
    hint: "A power is written x ** 2. The operator ^ is the exclusive or of ints.",
  },
  {
    message: /^An unary expression with the '-' operator/,
    hint: "Write -(x ** 2) or (-x) ** 2.",
  },
  {
    message: /^Operator '[<>]=?' cannot be applied to types '(?:Bool|boolean)'/,
    hint: "Comparisons do not chain. Write and(a < x, x < b).",
  },
  {
    message:
      /^Property '(?:toFixed|toPrecision|toExponential|value)' does not exist on type '(?:Value|Num|Int)\b/,
    hint: "A traced value has no number until it is run. Get one with evaluate(x) or target.readValue(x).",
  },
  {
    message:
      /^Property '(?:sum|mean|max|min|norm|dot|magnitude|matmul|at|T)' does not exist on type 'number'/,
    hint: "Arithmetic on a parameter with no type counts as a number. Give it one, as in (x: Vector) or (x: Tensor).",
  },
  {
    message: /^Property '[xyz]' does not exist on type 'Vector'/,
    hint: "Index a vector, as in v[0], or take it apart: const [x, y] = v",
  },
  {
    message: /^Index signature in type 'Vector' only permits reading/,
    hint: "A vector never changes. v.with(i, x) gives a new one.",
  },
  {
    message: /^No overload|^Argument of type/,
    line: /\bslider\([^(){}]*,[^(){}]*,\s*[\d.]+\s*\)/,
    hint: "A slider's step and first value are options: slider(0, 10, { step: 0.1, value: 2 }).",
  },
  {
    message: /Argument of type '[^\n]*=>[^\n]*' is not assignable to parameter of type 'Numbers'/,
    line: /\bplot\(/,
    hint: "A function's range is an option: plot(f, { x: [0, 1] }).",
  },
  {
    message: /^Block-scoped variable .* used before|^Left side of comma operator is unused/,
    line: /^\s*[[(]/,
    hint: "A line that starts with [ or ( continues the one above. End that one with a semicolon.",
  },
  {
    message: /^Expression expected/,
    line: /^%%?[a-z]/,
    hint: "The % commands are %time, %timeit and %npm, outside any block, and %%time and %%timeit on a cell's first line.",
  },
  {
    message: /^Unexpected keyword or identifier|^Declaration expected|^',' expected/,
    line: /[\w)\]] @ [\w(]/,
    hint: "A matrix product is written A.matmul(B). The operator * works element by element.",
  },
  {
    message: new RegExp(`'${TRACED}' is not assignable to .*'number'`),
    line: /\bMath\.\w+\(/,
    hint: "Math works on plain numbers. Use patchlab's sin, sqrt, maximum and so on.",
  },
  {
    message: new RegExp(`'${TRACED}' is not assignable to .*'number'|^No overload[^]*'${TRACED}'`),
    line: /\.reduce\(/,
    hint: "A sum that starts as a number and becomes traced is a Num: xs.reduce<Num>(…, 0).",
  },
  {
    message: new RegExp(`'${TRACED}' is not assignable to .*'number'`),
    hint: "What holds both plain and traced numbers needs the type Num, as in: let s: Num = 0",
  },
  {
    message: new RegExp(`'${TRACED}' is not assignable to .*'boolean'`),
    hint: "A traced condition is a Bool. Choose with iif(condition, a, b).",
  },
  {
    message: new RegExp(`^Operator .*(?:'${TRACED}'.*\\[\\]'|\\[\\]'.*'${TRACED}')`),
    hint: "Wrap the array in vector() or tensor().",
  },
  {
    message: /^Operator '\+=?' cannot be applied to types .*number\[\]/,
    hint: PLAIN_ARRAYS,
  },
  {
    message: /^The \w+-hand side of an arithmetic operation must be/,
    line: /[-*/]\s*\[|\]\s*[-*/]/,
    hint: PLAIN_ARRAYS,
  },
  {
    message: /^An arithmetic operand must be/,
    hint: "On a traced value, write x += 1 or x -= 1.",
  },
  {
    message: /^Type 'number' is not assignable to type 'Value'/,
    hint: "What holds both plain and traced numbers needs the type Num. To give a variable another number, use target.writeValue(x, 3).",
  },
  {
    message: /^Type '[^']*' is not assignable to type 'State</,
    hint: "Give a state its value for the next run with s.update(next).",
  },
  {
    message: /^Property '\w+' does not exist on type 'Promise</,
    hint: "This is a promise. Put await before the call that gave it.",
  },
  {
    message: /^Invalid character/,
    line: /[“”‘’−–×·]/,
    hint: "Text pasted from a document has typographic signs. Type the quotes, - and * again.",
  },
  {
    message: /^Invalid character/,
    line: /(?:^|\s)# /,
    hint: "A comment starts with //.",
  },
  {
    message: /^An identifier or keyword cannot immediately follow a numeric literal/,
    hint: "A product needs its operator: 2 * x.",
  },
  {
    message: /^Cannot find module '[^./]/,
    hint: "Packages are found from the notebook's folder. Install it there with %npm install NAME, in a cell of its own.",
  },
];

/** What to write for names that people know from NumPy and MATLAB. */
const FAMILIAR_NAMES = new Map([
  ["print", "console.log(x)"],
  ["disp", "console.log(x)"],
  ["pi", "Math.PI"],
  ["PI", "Math.PI"],
  ["ln", "log(x)"],
  ["max", "maximum(a, b), or v.max()"],
  ["min", "minimum(a, b), or v.min()"],
  ["sum", "v.sum()"],
  ["dot", "u.dot(v)"],
  ["cross", "u.cross(v)"],
  ["norm", "v.magnitude()"],
  ["inv", "inverse(A)"],
  ["len", "xs.length"],
  ["range", "arange(start, stop, step)"],
  ["matrix", "tensor([[1, 2], [3, 4]])"],
]);

const UNKNOWN_NAME =
  /^(?:Cannot find name|No value exists in scope for the shorthand property) '([^']+)'/;

/** Advice on a `message` about a `line`. `lost` says which failed cell would have declared a name. */
export function hintFor(
  message: string,
  line: string,
  lost?: ReadonlyMap<string, string>,
): string | undefined {
  const name = UNKNOWN_NAME.exec(message)?.[1];
  if (name === undefined) {
    const start = line.slice(0, LONGEST_LINE);
    return HINTS.find((h) => h.message.test(message) && (h.line?.test(start) ?? true))?.hint;
  }
  const cell = lost?.get(name);
  if (cell) return `${cell} failed before it declared ${name}. Correct that cell and run it again.`;
  const ours = FAMILIAR_NAMES.get(name);
  return ours && `If you mean the usual ${name}, write ${ours}.`;
}
