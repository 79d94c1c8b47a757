"""The workloads of main.ts under JAX, on one thread. Prints milliseconds as JSON."""

import json
import os
import sys
import time

# XLA sizes its pool by the processors that it may use.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

import jax  # noqa: E402
import jax.numpy as jnp  # noqa: E402
import numpy  # noqa: E402

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)

SIZE, TABLE = json.load(sys.stdin)


def numbers(*shape):
    return jnp.asarray(numpy.sin(numpy.arange(numpy.prod(shape), dtype=float)).reshape(shape))


def positions():
    return jnp.asarray((numpy.arange(SIZE) * 7919 % TABLE).astype(float))


def history(step, first, xs=None):
    return jax.lax.scan(lambda carry, x: (step(carry, x),) * 2, first, xs, length=SIZE)[1]


def spring(carry, _):
    velocity = carry[1] - carry[0] * 0.01
    return jnp.stack([carry[0] + velocity * 0.01, velocity])


def interpolated(table, x):
    i = x.astype(jnp.int32)
    low, high = (table.at[k].get(mode="clip") for k in (i, i + 1))
    return low + (high - low) * (x - i)


WORKLOADS = {
    "decay": (lambda x: history(lambda y, _: y * 0.999 + 0.5, x), jnp.float64(1)),
    "filter": (lambda xs: history(lambda y, x: y * 0.9 + x * 0.1, 0.0, xs), numbers(SIZE)),
    "spring": (lambda first: history(spring, first), jnp.array([1.0, 0.0])),
    "rows of 3": (lambda a: a.sum(1), numbers(SIZE, 3)),
    "rows of 20": (lambda a: a.sum(1), numbers(SIZE // 10, 20)),
    "gather": (
        jax.vmap(lambda table, x: table.at[x.astype(jnp.int32)].get(mode="clip") * 2, (None, 0)),
        numbers(TABLE),
        positions(),
    ),
    "interpolation": (jax.vmap(interpolated, (None, 0)), numbers(TABLE), positions() * 0.99),
}


def milliseconds(work):
    start = time.perf_counter()
    result = work()
    return (time.perf_counter() - start) * 1e3, result


def measure(function, *args):
    build, compiled = milliseconds(lambda: jax.jit(function).lower(*args).compile())
    run = min(milliseconds(lambda: compiled(*args).block_until_ready())[0] for _ in range(30))
    return {"build": build, "run": run, "sum": float(jnp.abs(compiled(*args)).sum())}


# The first build in a process also starts the compiler.
measure(jnp.sin, numbers(10))
print(json.dumps({name: measure(*workload) for name, workload in WORKLOADS.items()}))
