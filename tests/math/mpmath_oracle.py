"""mpmath as the oracle for values. oracle.ts sends a request as JSON and reads the answer."""

import array
import base64
import json
import math
import operator
import sys

from mpmath import mp, mpf

mp.prec = 120

# Significant bits, and the exponents of the smallest subnormal and of the first overflow.
FORMATS = {"f64": (53, -1074, 1024), "f32": (24, -149, 128)}
# Enough for the whole quotient of any two floats.
EXACT_BITS = 2200


def exactly(function):
    return mp.workprec(EXACT_BITS)(function)


def power(x, y):
    """Keeps mpmath from working out the digits of a result that is far out of range."""
    if x < 0 and not mp.isint(y):
        return mp.nan
    sign = -1 if x < 0 and not mp.isint(y / 2) else 1
    return sign * mp.exp(max(-2000, min(2000, y * mp.log(abs(x)))))


def saturating(function):
    return lambda x: function(max(-2000, min(2000, x)))


FLOAT_FUNCTIONS = {
    **{name: getattr(mp, name) for name in "sqrt sign floor ceil sin cos tan asin acos atan atan2 log log10".split()},
    **{name: saturating(getattr(mp, name)) for name in "sinh cosh tanh exp expm1 sigmoid erf".split()},
    **{name: getattr(mp, name) for name in "asinh acosh atanh log1p hypot".split()},
    "log2": lambda x: mp.log(x, 2),
    **{name: getattr(operator, name) for name in "add sub mul neg abs".split()},
    **{name: lambda a, b, name=name: int(getattr(operator, name)(a, b)) for name in "lt le gt ge eq ne".split()},
    **{f"pow {n}": lambda x, n=n: x**n for n in range(-4, 9)},
    "div": operator.truediv,
    "pow": power,
    "round": exactly(lambda x: mp.floor(x + 0.5)),
    "rem": exactly(lambda a, b: a - b * int(a / b)),
    "mod": exactly(lambda a, b: a - b * mp.floor(a / b)),
    "floorDiv": exactly(lambda a, b: mp.floor(a / b)),
    "minimum": min,
    "maximum": max,
    "clamp": lambda x, low, high: min(max(x, low), high),
    "relu": lambda x: max(x, 0),
}


def truncated(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


INT_FUNCTIONS = {
    **{name: getattr(operator, name) for name in "add sub mul neg abs xor lt le gt ge eq ne".split()},
    "and": operator.and_,
    "or": operator.or_,
    "not": operator.invert,
    "shl": lambda a, b: a << b % 32,
    "shr": lambda a, b: a >> b % 32,
    "rem": lambda a, b: b and a - b * truncated(a, b),
    "floorDiv": lambda a, b: b and a // b,
    "mod": lambda a, b: b and a % b,
    "sign": lambda a: (a > 0) - (a < 0),
    "minimum": min,
    "maximum": max,
    "relu": lambda a: max(a, 0),
}


def ulp_error(result, exact, precision):
    """The distance from the exact value, in units of the last place of the exact value.

    Infinity counts as the first power of two that overflows. A NaN or a sign that does not match is
    an infinite error.
    """
    bits, smallest, overflow = FORMATS[precision]
    is_undefined = isinstance(exact, mp.mpc) or mp.isnan(exact)
    if is_undefined or math.isnan(result):
        return 0.0 if is_undefined and math.isnan(result) else math.inf
    if exact * math.copysign(1, result) < 0:
        return math.inf
    limit = mp.ldexp(1, overflow)
    size = min(abs(mpf(exact)), limit)
    unit = max(smallest, min(mp.frexp(size)[1], overflow) - bits) if size else smallest
    return float(mp.ldexp(abs(min(abs(mpf(result)), limit) - size), -unit))


def decode(text):
    return array.array("d", base64.b64decode(text))


def encode(numbers):
    return base64.b64encode(array.array("d", numbers)).decode()


def errors(name, precision, operands, results):
    function = FLOAT_FUNCTIONS[name]
    exact = [function(*map(mpf, point)) for point in zip(*map(decode, operands))]
    return [encode(ulp_error(*pair, precision) for pair in zip(decode(own), exact)) for own in results]


def integers(name, points):
    return [(INT_FUNCTIONS[name](*point) + 2**31) % 2**32 - 2**31 for point in points]


def hard_angles(precision):
    """For each exponent, the float nearest to a multiple of pi/2, from a continued fraction."""
    bits, _, overflow = FORMATS[precision]
    with mp.workprec(EXACT_BITS):
        two_over_pi = int(mp.ldexp(2 / mp.pi, 1500))
    angles = []
    for exponent in range(1 - bits, overflow - bits + 1):
        below = 1 << (1500 - exponent)
        above = two_over_pi % below
        previous, denominator = 0, 1
        while (following := below // above * denominator + previous) < 2**bits:
            previous, denominator = denominator, following
            above, below = below % above, above
        angles.append(math.ldexp(denominator, exponent))
    return angles


QUESTIONS = {"errors": errors, "integers": integers, "hardAngles": hard_angles}

print(json.dumps([QUESTIONS[question](*arguments) for question, *arguments in json.load(sys.stdin)]))
