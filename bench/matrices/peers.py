"""One matrix function under NumPy or SciPy. Prints the best call's microseconds as JSON."""

import json
import sys
import timeit

import numpy
import scipy.linalg

request = json.load(sys.stdin)
b = numpy.array(request["b"])
a = numpy.reshape(request["a"], (len(b), len(b)))
symmetric = (a + a.T) / 2

work = {
    "solve": lambda: numpy.linalg.solve(a, b),
    "inverse": lambda: numpy.linalg.inv(a),
    "qr": lambda: numpy.linalg.qr(a).Q,
    "svd": lambda: numpy.linalg.svd(a).U,
    "eigh": lambda: numpy.linalg.eigh(symmetric).eigenvectors,
    "expm": lambda: scipy.linalg.expm(a),
}[request["name"]]

best = min(timeit.repeat(work, number=1, repeat=10 if len(b) > 100 else 200))
print(json.dumps({"time": best * 1e6, "sum": float(numpy.abs(work()).sum())}))
