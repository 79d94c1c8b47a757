"""Derives every coefficient and constant of the math functions, and prints constants.h.

    python stencils/math/fit.py > stencils/math/constants.h

It needs only mpmath, whose arithmetic is done in integers, so every machine prints the same text.
"""

from dataclasses import dataclass
from typing import Callable

from mpmath import mp, mpf

mp.prec = 256

SIGNIFICANT_BITS = {64: 53, 32: 24}
NODE_COUNT = 96


@dataclass
class Series:
    """A polynomial in z = x², fitted on 0 < x < end."""

    name: str
    formula: str
    end: mpf
    target: Callable  # What the polynomial should be at x.
    weight: Callable  # The relative error of the function, per unit of error in the polynomial.
    terms: dict  # By precision.
    domain: str = ""  # Where the formula holds, if it is not |x| < end.


def atanh_rest(s):
    return 2 * mp.atanh(s) - 2 * s


def erfc_operand(root):
    """The x for which (x - 1) / (x + 3) is root²."""
    return (1 + 3 * root**2) / (1 - root**2)


def decay(x):
    return mp.exp(-(x**2))


# The margins cover a quotient that was rounded before it was made whole.
EIGHTH_TURN = mp.pi / 4 * mpf("1.001")
HALF_LN2 = mp.ln2 / 2 * mpf("1.001")
LOG_END = (mp.sqrt(2) - 1) / (mp.sqrt(2) + 1) * mpf("1.001")

SERIES = [
    Series("SIN", "sin x = x - x^3 P(x^2)", EIGHTH_TURN,
           lambda x: (x - mp.sin(x)) / x**3, lambda x: x**3 / mp.sin(x), {64: 6, 32: 3}),
    Series("COS", "cos x = 1 - x^2/2 + x^4 P(x^2)", EIGHTH_TURN,
           lambda x: (mp.cos(x) - 1 + x**2 / 2) / x**4, lambda x: x**4 / mp.cos(x), {64: 6, 32: 3}),
    Series("ASIN", "asin x = x + x^3 P(x^2)", mpf("0.5"),
           lambda x: (mp.asin(x) - x) / x**3, lambda x: x**3 / mp.asin(x), {64: 12, 32: 5}),
    Series("ATAN", "atan x = x + x^3 P(x^2)", mpf("0.5"),
           lambda x: (mp.atan(x) - x) / x**3, lambda x: x**3 / mp.atan(x), {64: 12, 32: 5}),
    Series("SINH", "sinh x = x + x^3 P(x^2)", HALF_LN2,
           lambda x: (mp.sinh(x) - x) / x**3, lambda x: x**3 / mp.sinh(x), {64: 5, 32: 3}),
    Series("COSH", "cosh x = 1 + x^2 P(x^2)", HALF_LN2,
           lambda x: (mp.cosh(x) - 1) / x**2, lambda x: x**2 / mp.sinh(x), {64: 5, 32: 3}),
    Series("LOG", "2 atanh x = 2x + x^3 P(x^2)", LOG_END,
           lambda x: atanh_rest(x) / x**3, lambda x: x**2 / 2, {64: 7, 32: 3}),
    Series("POW", "2 atanh x = 2x + 2x^3/3 + x^5 P(x^2)", LOG_END,
           lambda x: (atanh_rest(x) - 2 * x**3 / 3) / x**5, lambda x: x**4 / 2, {64: 7, 32: 3}),
    Series("ERF", "erf x = x + x P(x^2)", mpf(1),
           lambda x: mp.erf(x) / x - 1, lambda x: x / mp.erf(x), {64: 12, 32: 7}),
    Series("ERFC", "erf x = 1 - e^(-x^2) P((x - 1) / (x + 3))", mp.sqrt(mpf(5) / 9),
           lambda r: mp.erfc(erfc_operand(r)) / decay(erfc_operand(r)),
           lambda r: decay(erfc_operand(r)) / mp.erf(erfc_operand(r)), {64: 12, 32: 6}, "1 <= x <= 6"),
]


def rounded(value, bits):
    with mp.workprec(bits):
        return +value


def fit(series, precision):
    """Least squares at Chebyshev nodes, which comes close to the minimax polynomial.

    The coefficients are rounded one at a time, and the later ones are fitted again to make up for
    it. Returns them with the largest relative error at a node.
    """
    count = series.terms[precision]
    nodes = [series.end * mp.cospi(mpf(i) / (2 * NODE_COUNT)) for i in range(NODE_COUNT)]
    weights = [series.weight(x) for x in nodes]
    columns = [[w * x ** (2 * k) for x, w in zip(nodes, weights)] for k in range(count)]
    residual = [w * series.target(x) for x, w in zip(nodes, weights)]
    normal = mp.matrix([[mp.fdot(a, b) for b in columns] for a in columns])
    coefficients = []
    for k in range(count):
        right = mp.matrix([mp.fdot(column, residual) for column in columns[k:]])
        best = mp.lu_solve(normal[k:, k:], right)[0]
        coefficients.append(rounded(best, SIGNIFICANT_BITS[precision]))
        residual = [r - coefficients[k] * c for r, c in zip(residual, columns[k])]
    return coefficients, max(abs(r) for r in residual)


def split(value, cuts, precision):
    """Positive parts that add up to `value`. Part i ends at the bit worth 2^-cuts[i]."""
    parts = []
    for cut in cuts:
        parts.append(mp.ldexp(mp.floor(mp.ldexp(value, cut)), -cut))
        value -= parts[-1]
    return parts + [rounded(value, SIGNIFICANT_BITS[precision])]


def literal(value, precision):
    digits, exponent = float(value).hex().split("p")
    return f"{digits.rstrip('0').rstrip('.')}p{exponent}{'f' if precision == 32 else ''}"


def array(comment, declaration, items, per_line):
    rows = [", ".join(items[i : i + per_line]) for i in range(0, len(items), per_line)]
    body = "".join(f"    {row},\n" for row in rows)
    return f"/* {comment} */\nstatic const {declaration}[] = {{\n{body}}};"


def two_over_pi_words(count):
    with mp.workprec(32 * count + 64):
        digits = int(mp.floor(mp.ldexp(2 / mp.pi, 32 * (count - 2))))
    return [f"0x{digits >> 32 * i & 0xFFFFFFFF:08x}" for i in reversed(range(count))]


def declarations(precision):
    double = precision == 64
    bits = SIGNIFICANT_BITS[precision]

    def elements(comment, name, values):
        return array(comment, f"element {name}", [literal(v, precision) for v in values], 3)

    for name, value in [("TWO_OVER_PI", 2 / mp.pi), ("LOG2_E", 1 / mp.ln2), ("SQRT_HALF", mp.sqrt(0.5))]:
        yield f"static const element {name} = {literal(rounded(value, bits), precision)};"

    for comment, name, value, cuts in [
        (f"pi/2. All parts but the last have exact products with whole numbers below 2^{22 if double else 12}.",
         "HALF_PI_PARTS", mp.pi / 2, [30, 52, 84] if double else [11, 23, 35]),
        ("pi/4. The first part has exact products with 0 to 4.", "QUARTER_PI", mp.pi / 4, [bits - 2]),
        ("ln 2. The first part has exact products with exponents.", "LN2", mp.ln2, [42 if double else 16]),
        ("1 / ln 10.", "LOG10_E", 1 / mp.ln10, [bits + 1]),
        ("1 / ln 2.", "INVERSE_LN2", 1 / mp.ln2, [bits - 1]),
        ("2/3.", "TWO_THIRDS", mpf(2) / 3, [bits]),
    ]:
        yield elements(comment, name, split(value, cuts, precision))

    for series in SERIES:
        coefficients, error = fit(series, precision)
        domain = series.domain or f"|x| < {float(series.end):.4f}"
        comment = f"{series.formula} for {domain}, with relative error 2^{float(mp.log(error, 2)):.1f}."
        yield elements(comment, f"{series.name}_SERIES", coefficients)

    yield array("2/pi in base 2^32, from two words of zeros, as far as the largest number needs.",
                "uint32_t TWO_OVER_PI_WORDS", two_over_pi_words(39 if double else 9), 8)


def main():
    print("/* Coefficients and constants, written by fit.py. Change that script, not this file. */")
    print('#pragma once\n#include "../types.h"\n\n/* clang-format off */')
    for directive, precision in [("#if PRECISION == 64", 64), ("#else", 32)]:
        print(directive)
        print("\n".join(declarations(precision)))
    print("#endif\n/* clang-format on */")


if __name__ == "__main__":
    main()
