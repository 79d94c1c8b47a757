"""What the Python peers share: the request, the clocks, and replaying a straight-line program."""

import json
import operator
import statistics
import sys
import time

# A trace and compilation is repeated, up to five times, until this many seconds are spent.
COMPILE_BUDGET = 1.5
ROUNDS = 25
ROUND_SECONDS = 0.004

REQUEST = json.load(sys.stdin)

OPERATORS = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
}


def replay(inputs, functions):
    """The outputs of the straight-line program, on a peer's own traced values."""
    values = []
    for name, *operands in REQUEST["steps"]:
        if name == "input":
            values.append(inputs[operands[0]])
        elif name == "constant":
            values.append(float(operands[0]))
        else:
            function = OPERATORS.get(name) or functions[name]
            values.append(function(*(values[k] for k in operands)))
    return [values[k] for k in REQUEST["outputs"]]


def build(trace, compile_traced):
    """The last compiled result, and the median times of both stages."""
    tracing, compiling = [], []
    while len(tracing) < 5 and sum(tracing + compiling) < COMPILE_BUDGET:
        start = time.perf_counter()
        traced = trace()
        middle = time.perf_counter()
        compiled = compile_traced(traced)
        compiling.append(time.perf_counter() - middle)
        tracing.append(middle - start)
    return compiled, {
        "traceMilliseconds": statistics.median(tracing) * 1e3,
        "compileMilliseconds": statistics.median(compiling) * 1e3,
    }


def seconds(call, count):
    start = time.perf_counter()
    for _ in range(count):
        call()
    return time.perf_counter() - start


def race(*calls):
    """Nanoseconds for each call. They take turns, and the best round counts."""
    counts = [1] * len(calls)
    for i, call in enumerate(calls):
        while seconds(call, counts[i]) < ROUND_SECONDS:
            counts[i] *= 2
    rounds = [[seconds(call, n) / n for call, n in zip(calls, counts)] for _ in range(ROUNDS)]
    return [min(times) * 1e9 for times in zip(*rounds)]


def report(call, outputs, **figures):
    """Times single calls, and prints everything."""
    clock = time.perf_counter_ns
    samples = []
    for _ in range(REQUEST["tailSamples"]):
        start = clock()
        call()
        samples.append(clock() - start)
    samples.sort()
    figures["medianNanoseconds"] = samples[len(samples) // 2]
    figures["tailNanoseconds"] = samples[int(len(samples) * REQUEST["tail"])]
    print(json.dumps({"outputs": [float(x) for x in outputs], "figures": figures}))
