"""CasADi on the straight-line program: its SX virtual machine, or its C through gcc -O2."""

import os
import tempfile

import casadi
import numpy
from measure import REQUEST, build, race, replay, report

FUNCTIONS = {name: getattr(casadi, name) for name in ["sign", "sqrt", "sin", "cos"]}
FUNCTIONS["abs"] = casadi.fabs
JIT = {"jit": True, "compiler": "shell", "jit_options": {"compiler": "gcc", "flags": ["-O2"]}}

inputs = numpy.array([x for group in REQUEST["inputs"] for x in group], dtype=float)


def trace():
    x = casadi.SX.sym("x", len(inputs))
    return [x], [casadi.vertcat(*replay(casadi.vertsplit(x), FUNCTIONS))]


def compile_traced(traced):
    return casadi.Function("program", *traced, JIT if REQUEST["jit"] else {})


def bound(function, results):
    """A call through buffers, which converts no arguments. The buffer must outlive it."""
    buffer, call = function.buffer()
    buffer.set_arg(0, memoryview(inputs))
    buffer.set_res(0, memoryview(results))
    return buffer, call


def main():
    program, costs = build(trace, compile_traced)
    x = casadi.SX.sym("x", len(inputs))
    empty = compile_traced(([x], [x[0]]))
    outputs, unused = numpy.zeros(len(REQUEST["outputs"])), numpy.zeros(1)
    (_, call), (_, empty_call) = _kept = bound(program, outputs), bound(empty, unused)
    whole, overhead = race(call, empty_call)
    report(call, outputs, runNanoseconds=whole - overhead, overheadNanoseconds=overhead, **costs)


# The jit writes its files in the working folder.
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    main()
