"""Prints the nanoseconds of NumPy's best `max` of an array."""

import json
import sys
import timeit

import numpy

x = numpy.sin(numpy.arange(json.load(sys.stdin)["size"], dtype=float))
print(min(timeit.repeat(x.max, number=16, repeat=50)) / 16 * 1e9)
