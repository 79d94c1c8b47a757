"""One workload of main.ts under JAX or CasADi, on one thread. Prints milliseconds as JSON."""

import json
import os
import statistics
import sys
import time

import numpy

# XLA sizes its pool by the processors that it may use.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

MODULE, KEY, SIZE, BUILDS = json.load(sys.stdin)
X = numpy.sin(numpy.arange(SIZE, dtype=float))


def valleys(x):
    return 100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2


def under_jax():
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    args = [jnp.asarray(X)]
    if KEY == "layer":
        args.append(jnp.sin(jnp.arange(SIZE * SIZE, dtype=float)).reshape(SIZE, SIZE) / SIZE)

    def build():
        if KEY == "layer":
            function = jax.jacobian(lambda x, a: jnp.tanh(a @ jnp.sin(x)))
        else:
            function = jax.hessian(lambda x: valleys(x).sum())
        compiled = jax.jit(function).lower(*args).compile()
        return lambda: compiled(*args).block_until_ready()

    return build


def under_casadi():
    import casadi

    def build():
        x = casadi.SX.sym("x", SIZE)
        function = casadi.Function("f", [x], [casadi.hessian(casadi.sum1(valleys(x)), x)[0]])
        entries = numpy.zeros(function.nnz_out(0))
        buffer, evaluate = function.buffer()
        buffer.set_arg(0, memoryview(X))
        buffer.set_res(0, memoryview(entries))
        return lambda alive=buffer: (evaluate(), entries)[1]

    return build


def milliseconds(work):
    start = time.perf_counter()
    work()
    return (time.perf_counter() - start) * 1e3


build = under_jax() if MODULE == "jax" else under_casadi()
run = build()
figures = {
    "build": statistics.median(milliseconds(build) for _ in range(BUILDS)),
    "run": min(milliseconds(run) for _ in range(20)),
    "sum": float(numpy.abs(run()).sum()),
}
print(json.dumps(figures))
