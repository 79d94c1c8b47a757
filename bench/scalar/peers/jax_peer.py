"""The workloads as one writes them for JAX, with arrays and loops, in f64.

XLA is given neither the unrolled program nor patchlab's derivatives, which suit it badly.
"""

import jax
import jax.numpy as jnp
import numpy
from measure import REQUEST, build, race, report

jax.config.update("jax_enable_x64", True)
# Handing so short a program to another thread would cost more than running it.
jax.config.update("jax_cpu_enable_async_dispatch", False)


def ik(theta):
    def error(theta):
        both = theta[0] + theta[1]
        joint = 1.8 * jnp.array([jnp.cos(theta[0]), jnp.sin(theta[0])])
        effector = joint + 2.0 * jnp.array([jnp.cos(both), jnp.sin(both)])
        return jnp.sum((0.7 - effector) ** 2), joint

    def step(_, carry):
        (value, joint), slope = jax.value_and_grad(error, has_aux=True)(carry[1])
        return value, carry[1] - 0.1 * slope, joint

    return jax.lax.fori_loop(0, 48, step, (0.0, theta, theta))


def dots(a, b):
    return [jnp.sum((a + jnp.arange(10.0)[:, None]) @ b)]


def rk4(state):
    def lorenz(v):
        x, y, z = v
        return jnp.array([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z])

    def step(_, v, dt=0.01):
        k1 = lorenz(v)
        k2 = lorenz(v + dt / 2 * k1)
        k3 = lorenz(v + dt / 2 * k2)
        k4 = lorenz(v + dt * k3)
        return v + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)

    return [jax.lax.fori_loop(0, 100, step, state)]


def mlp(x, *weights):
    def value(w1, w2, w3):
        hidden = jax.nn.soft_sign(w1.reshape(32, 16) @ x)
        return w3 @ jax.nn.soft_sign(w2.reshape(32, 32) @ hidden)

    result, slopes = jax.value_and_grad(value, argnums=(0, 1, 2))(*weights)
    return [result, *slopes]


def arm7(angles):
    offsets = [0.35, 0.05, 0.4, 0.05, 0.4, 0.05, 0.15]
    lengths = [0.05, 0.02, 0.08, 0.08, 0.02, 0.09, 0.03]
    twists = [-1, 1, 1, -1, -1, 1, 1]

    def position(angles):
        (x, y, z), tip = numpy.eye(3), numpy.zeros(3)
        for c, s, offset, length, twist in zip(jnp.cos(angles), jnp.sin(angles), offsets, lengths, twists):
            along, across = x * c + y * s, y * c - x * s
            tip = tip + z * offset + along * length
            x, y, z = along, z * twist, across * -twist
        return tip

    return [position(angles), jax.jacfwd(position)(angles)]


def kalman(state, covariance, transition, observation, measurement):
    p, f, h = (matrix.reshape(-1, 6) for matrix in (covariance, transition, observation))
    x = f @ state
    prior = f @ p @ f.T + 0.01 * jnp.eye(6)
    cross = prior @ h.T
    # Cofactors are quicker than a call into LAPACK.
    s = h @ cross + 0.25 * jnp.eye(3)
    cofactors = jnp.cross(jnp.roll(s, -1, axis=0), jnp.roll(s, -2, axis=0))
    gain = cross @ cofactors / (s[0] @ cofactors[0])
    return [x + gain @ (measurement - h @ x), prior - gain @ cross.T]


WORKLOADS = {"ik": ik, "dots100": dots, "dots500": dots, "rk4": rk4, "mlp": mlp, "arm7": arm7, "kalman": kalman}

inputs = [jnp.array(group, dtype=float) for group in REQUEST["inputs"]]


def flat(*arguments):
    """One result array, since each costs a buffer and a Python object."""
    return jnp.concatenate([jnp.ravel(part) for part in WORKLOADS[REQUEST["name"]](*arguments)])


def trace():
    jax.clear_caches()
    return jax.jit(flat).lower(*inputs)


# This comes first, so that starting XLA is not counted as compiling.
empty = jax.jit(lambda *arguments: -arguments[0][:1], keep_unused=True).lower(*inputs).compile()
program, costs = build(trace, lambda lowered: lowered.compile())


def call():
    return program(*inputs).block_until_ready()


whole, overhead = race(call, lambda: empty(*inputs).block_until_ready())
report(call, numpy.asarray(call()), runNanoseconds=whole - overhead, overheadNanoseconds=overhead, **costs)
