"""Times Python expressions for the benchmark. It answers one JSON line with another."""

import ctypes
import functools
import json
import os
import sys
import time
import timeit
import traceback
from importlib.metadata import files, version
from pathlib import Path

import numpy as np
import scipy.linalg  # loaded first, so that the controller finds its BLAS too
from threadpoolctl import ThreadpoolController

MKL_FILE = str(next(file for file in files("mkl") if "mkl_rt" in file.name).locate().resolve())
os.environ["PYPARDISO_MKL_RT"] = MKL_FILE
pools = ThreadpoolController()
timers = {}


@functools.cache
def mkl():
    """MKL's single dynamic library, with 32-bit integers."""
    return ctypes.CDLL(MKL_FILE)


def ptr(array):
    """An array's address as an argument for ctypes. It keeps the array alive."""
    return array.ctypes.data_as(ctypes.c_void_p)


def load(value):
    if not isinstance(value, dict) or "file" not in value:
        return value
    return np.fromfile(value["file"], dtype=value["type"]).reshape(value["shape"])


def prepare(key, inputs, setup, expression, output, file):
    global pools
    scope = {"np": np, "scipy": scipy, "ctypes": ctypes, "mkl": mkl, "ptr": ptr}
    scope.update((name, load(value)) for name, value in inputs.items())
    exec(setup, scope)
    start = time.perf_counter()
    scope["result"] = eval(expression, scope)
    seconds = time.perf_counter() - start
    np.asarray(eval(output, scope), dtype=np.float64).ravel().tofile(file)
    del scope["result"]
    pools = ThreadpoolController()  # the peer may have loaded a library with threads of its own
    timers[key] = timeit.Timer(expression, globals=scope)
    return seconds


def measure(key, calls, threads):
    with pools.limit(limits=threads):
        return timers[key].timeit(calls) / calls


def forget(key):
    del timers[key]


def versions():
    blas = next(pool for pool in pools.info() if "numpy" in pool["filepath"])
    lines = Path(__file__).with_name("requirements.txt").read_text().split()
    names = [line.split("==")[0] for line in lines]
    found = {name: version(name) for name in names if name != "threadpoolctl"}
    return {**found, "NumPy's OpenBLAS": f"{blas['version']} ({blas['architecture']})"}


COMMANDS = {"prepare": prepare, "measure": measure, "forget": forget, "versions": versions}

for line in sys.stdin:
    request = json.loads(line)
    try:
        reply = {"value": COMMANDS[request.pop("command")](**request)}
    except Exception:
        reply = {"error": traceback.format_exc()}
    print(json.dumps(reply), flush=True)
