"""JAX as the oracle for the derivatives of matrix functions. The scores are those of the test."""

import json
import sys

import jax
import jax.numpy as jnp
import jax.scipy.linalg

jax.config.update("jax_enable_x64", True)


def weigh(x):
    return jnp.sum(x * jnp.cos(jnp.arange(x.size) + 1.0).reshape(x.shape))


def svd(a):
    u, s, vt = jnp.linalg.svd(a, full_matrices=False)
    return weigh(s) + weigh(u * u) + weigh(u @ vt)


def eigh(a):
    values, vectors = jnp.linalg.eigh(a)
    return weigh(values) + weigh(vectors * vectors)


def qr(a):
    q, r = jnp.linalg.qr(a)
    signs = jnp.sign(jnp.diagonal(r))
    return weigh(q * signs) + weigh(r * signs[:, None])


SCORES = {
    "solve": lambda a: weigh(jnp.linalg.solve(a, jnp.sin(a[0]))),
    "inverse": lambda a: weigh(jnp.linalg.inv(a)),
    "det": jnp.linalg.det,
    "cholesky": lambda a: weigh(jnp.linalg.cholesky(jnp.tril(a) + jnp.tril(a, -1).T)),
    "qr": qr,
    "svd": svd,
    "eigh": eigh,
    "pinv": lambda a: weigh(jnp.linalg.pinv(a)),
    "lstsq": lambda a: weigh(jnp.linalg.pinv(a) @ jnp.sin(a[:, 0])),
    "expm": lambda a: weigh(jax.scipy.linalg.expm(a)),
}

cases = json.load(sys.stdin)
points = [(jnp.array(case["a"], float), jnp.array(case["direction"])) for case in cases]


def everything(points):
    """For each case, the gradient and its change along the direction."""
    return [jax.jvp(jax.grad(SCORES[case["name"]]), (a,), (d,)) for case, (a, d) in zip(cases, points)]


compiled = jax.jit(everything).lower(points).compile({"xla_backend_optimization_level": 0})
print(json.dumps(compiled(points), default=lambda array: array.tolist()))
