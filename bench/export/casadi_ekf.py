"""The filter of ekf.ts in CasADi. It writes peer.c, in single precision, and prints x after five steps."""

import json

import casadi as c

STEP = 0.01

gyro, acceleration = c.SX.sym("gyro", 3), c.SX.sym("acceleration", 3)
x, covariance = c.SX.sym("x", 7), c.SX.sym("covariance", 7, 7)

w, i, j, k = c.vertsplit(x[:4])
turn = c.blockcat([[-i, -j, -k], [w, -k, j], [k, w, -i], [-j, i, w]])
predicted = c.vertcat(x[:4] + turn @ ((gyro - x[4:]) * (STEP / 2)), x[4:])
f = c.jacobian(predicted, x)
prior = f @ covariance @ f.T + 1e-5 * c.SX.eye(7)

w, i, j, k = c.vertsplit(predicted[:4])
up = c.vertcat(2 * (i * k - w * j), 2 * (j * k + w * i), w * w - i * i - j * j + k * k)
h = c.horzcat(2 * c.blockcat([[-j, k, -w, i], [i, w, k, j], [w, -i, -j, k]]), c.SX(3, 3))
cross = prior @ h.T
gain = cross @ c.inv(h @ cross + 0.01 * c.SX.eye(3))
corrected = predicted + gain @ (acceleration - up)
results = [
    c.vertcat(corrected[:4] / c.norm_2(corrected[:4]), corrected[4:]),
    (c.SX.eye(7) - gain @ h) @ prior,
]

step = c.Function("peer", [x, covariance, gyro, acceleration], results, {"cse": True})
step.generate("peer.c", {"casadi_real": "float", "casadi_int": "int", "include_math": False})

state = [c.DM([1, 0, 0, 0, 0, 0, 0]), 0.1 * c.DM.eye(7)]
for _ in range(5):
    state = step(*state, [0.1, -0.2, 0.3], [0.1, 0.05, 0.99])
print(json.dumps(state[0].elements()))
