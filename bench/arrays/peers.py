"""The array workloads under numba, NumPy and JAX, on one thread. Prints microseconds as JSON."""

import json
import os
import sys
import time

REQUEST = json.load(sys.stdin)

# XLA sizes its pool by the processors that it may use.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

import numpy  # noqa: E402


def microseconds(work):
    start = time.perf_counter()
    work()
    return (time.perf_counter() - start) * 1e6


def best(*forms):
    """The best single call of the best of several ways to write the work."""
    return min(microseconds(form) for form in forms for _ in range(REQUEST["rounds"]))


def numbers(*shape):
    return numpy.sin(numpy.arange(numpy.prod(shape), dtype=float)).reshape(shape)


def sweep(side):
    import numba

    @numba.stencil
    def blur(a):
        return 0.25 * (a[0, 1] + a[1, 0] + a[0, -1] + a[-1, 0])

    grid, out = numbers(side, side), numpy.zeros((side, side))
    forms = [
        numba.njit(lambda a, out: blur(a, out=out), parallel=parallel) for parallel in (False, True)
    ]
    first = microseconds(lambda: forms[0](grid, out))
    time_ = best(*(lambda form=form: form(grid, out) for form in forms))
    return {"time": time_, "first": first, "sum": float(numpy.abs(out).sum())}


def chain_in_numpy(size):
    x, a, b = numbers(size), numpy.empty(size), numpy.empty(size)

    def plain():
        return numpy.sin(x) * numpy.exp(x * x * -0.5) + x * 0.25

    def in_place():
        numpy.multiply(numpy.multiply(x, x, out=b), -0.5, out=b)
        numpy.multiply(numpy.sin(x, out=a), numpy.exp(b, out=b), out=a)
        return numpy.add(a, numpy.multiply(x, 0.25, out=b), out=a)

    return {"time": best(plain, in_place), "sum": float(numpy.abs(in_place()).sum())}


def chain_in_jax(size):
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    x = jnp.asarray(numbers(size))
    chain = jax.jit(lambda x: jnp.sin(x) * jnp.exp(x * x * -0.5) + x * 0.25)
    time_ = best(lambda: chain(x).block_until_ready())
    return {"time": time_, "sum": float(jnp.abs(chain(x)).sum())}


def matmul(side):
    a, out = numbers(side, side), numpy.empty((side, side))
    b = a.copy()
    time_ = best(lambda: numpy.matmul(a, b, out=out))
    return {"time": time_, "sum": float(numpy.abs(out).sum())}


print(json.dumps(globals()[REQUEST["workload"]](REQUEST["size"])))
