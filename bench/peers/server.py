"""Times Python expressions for the benchmark. It answers one JSON line with another."""

import json
import sys
import time
import timeit
import traceback
from importlib.metadata import version

import numpy as np
import scipy.linalg  # loaded first, so that the controller finds its BLAS too
from threadpoolctl import ThreadpoolController

BLAS = ThreadpoolController()
timers = {}


def load(value):
    if not isinstance(value, dict) or "file" not in value:
        return value
    return np.fromfile(value["file"], dtype=value["type"]).reshape(value["shape"])


def prepare(key, inputs, setup, expression, output, file):
    scope = {"np": np, "scipy": scipy, **{name: load(value) for name, value in inputs.items()}}
    exec(setup, scope)
    start = time.perf_counter()
    scope["result"] = eval(expression, scope)
    seconds = time.perf_counter() - start
    np.asarray(eval(output, scope), dtype=np.float64).ravel().tofile(file)
    del scope["result"]
    timers[key] = timeit.Timer(expression, globals=scope)
    return seconds


def measure(key, calls, threads):
    with BLAS.limit(limits=threads):
        return timers[key].timeit(calls) / calls


def forget(key):
    del timers[key]


def versions():
    blas = next(pool for pool in BLAS.info() if "numpy" in pool["filepath"])
    names = ["numpy", "scipy", "numexpr", "clarabel"]
    found = {name: version(name) for name in names}
    return {**found, "NumPy's OpenBLAS": f"{blas['version']} ({blas['architecture']})"}


COMMANDS = {"prepare": prepare, "measure": measure, "forget": forget, "versions": versions}

for line in sys.stdin:
    request = json.loads(line)
    try:
        reply = {"value": COMMANDS[request.pop("command")](**request)}
    except Exception:
        reply = {"error": traceback.format_exc()}
    print(json.dumps(reply), flush=True)
