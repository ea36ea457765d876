"""Solves the scorecard's problems with the peers. It answers one JSON line with another.

Each kind is the function of that name in a module of this folder, listed in its KINDS.
"""

import importlib
import json
import os
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.linalg import LinAlgWarning
from scipy.sparse.linalg import MatrixRankWarning

modules = [importlib.import_module(path.stem) for path in Path(__file__).parent.glob("peer_*.py")]
KINDS = {kind.__name__: kind for module in modules for kind in module.KINDS}
SINGULAR = (np.linalg.LinAlgError, LinAlgWarning, MatrixRankWarning)

if "--list" in sys.argv:
    print(*KINDS)
    sys.exit()

# SciPy's HiGHS prints from C++, which must not get among the replies.
replies = os.fdopen(os.dup(1), "w", closefd=False)
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

warnings.simplefilter("error")
np.seterr(all="ignore")
for line in sys.stdin:
    request = json.loads(line)
    try:
        answer = KINDS[request["kind"]](SimpleNamespace(**request["problem"]))
        reply = json.dumps({"answer": answer}, default=lambda value: value.tolist(), allow_nan=False)
    except Exception as error:
        code = "ERR_SINGULAR" if isinstance(error, SINGULAR) else type(error).__name__
        reply = json.dumps({"error": {"code": code, "message": str(error)}})
    print(reply, file=replies, flush=True)
