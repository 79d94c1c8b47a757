"""JAX as the oracle for derivatives: the value, gradient and Hessian of each operation at its points."""

import json
import sys

import jax
import jax.numpy as jnp

jax.config.update("jax_enable_x64", True)

RENAMED = {
    "sub": jnp.subtract,
    "mul": jnp.multiply,
    "div": jnp.divide,
    "neg": jnp.negative,
    "rem": jnp.fmod,
    "floorDiv": jnp.floor_divide,
    "clamp": jnp.clip,
    "relu": jax.nn.relu,
    "sigmoid": jax.nn.sigmoid,
    "erf": jax.lax.erf,
    "iif": lambda a, b, c: jnp.where(a > 0, b, c),
    "cube": lambda x: x**3,
    "seventh": lambda x: x**7,
    "reciprocal": lambda x: x**-1,
}


def derivatives(name, points):
    operation = RENAMED.get(name) or getattr(jnp, name)

    def plain(point):
        return operation(*point)

    # Here the operation's result scales its own seed, so that both directions meet a curved path.
    def composed(point):
        return jnp.sin(plain(point)) * point[0]

    def orders(function):
        return lambda point: (function(point), jax.jacfwd(function)(point), jax.jacfwd(jax.jacfwd(function))(point))

    return [jax.vmap(orders(function))(points) for function in (plain, composed)]


request = {name: jnp.array(points) for name, points in json.load(sys.stdin).items()}
# One compilation for everything, unoptimised, takes far less time than one for each primitive.
everything = jax.jit(lambda request: {name: derivatives(name, points) for name, points in request.items()})
compiled = everything.lower(request).compile({"xla_backend_optimization_level": 0})
print(json.dumps(compiled(request), default=lambda array: array.tolist()))
