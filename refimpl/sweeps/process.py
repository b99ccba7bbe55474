"""A worker process, seen from its parent.

It is a fresh interpreter with an environment of its own. So the caller's script needs no
`__main__` guard, the limits on threads hold from the first import, and a crash costs one case.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

from refimpl.allocation import THREAD_VARIABLES
from refimpl.limits import MEMORY_VARIABLE
from refimpl.sweeps.worker import Message

_PROGRAM = "import sys; from refimpl.sweeps.worker import serve; serve(*sys.argv[1:])"


class Process:
    """Answers requests on one core and within `memory` bytes, starting again after a death."""

    def __init__(self, memory: float) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="bogomolny-", ignore_cleanup_errors=True)
        self._log = Path(self._scratch.name, "errors.txt")
        self._environment = os.environ | dict.fromkeys(THREAD_VARIABLES, "1")
        self._environment |= {
            MEMORY_VARIABLE: repr(memory / 1e9),
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        }
        self._child: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._stopped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.stop()
        self._reap()
        self._scratch.cleanup()

    def ask(self, request: Message) -> Message:
        """Send a request, and wait for its reply."""
        with self._lock:
            if self._stopped:
                return {"status": "died", "message": "the sweep was stopped"}
            try:
                child = self._child = self._child or self._start()
            except OSError as error:
                return {"status": "died", "message": f"its process could not start: {error}"}
        assert child.stdin and child.stdout
        with suppress(OSError, ValueError):
            child.stdin.write(json.dumps(request).encode() + b"\n")
            child.stdin.flush()
            return dict(json.loads(child.stdout.readline()))
        self._reap()
        return {"status": "died", "message": self._cause_of_death(child.returncode)}

    def stop(self) -> None:
        """End the work, from any thread. A pending `ask` returns at once."""
        with self._lock:
            self._stopped = True
            if self._child:
                self._child.kill()

    def _start(self) -> subprocess.Popen[bytes]:
        with open(self._log, "wb") as log:
            return subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid()), self._scratch.name],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=self._environment,
            )

    def _reap(self) -> None:
        with self._lock:
            child, self._child = self._child, None
        if child:
            with suppress(subprocess.TimeoutExpired):
                child.wait(timeout=1)  # one that is already dying keeps its own exit status
            child.kill()
            with suppress(OSError):
                child.communicate()
            child.wait()

    def _cause_of_death(self, status: int) -> str:
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        last_words = self._log.read_text(errors="replace").strip().rpartition("\n")[2][:200]
        remedy = f"if memory ran out, set {MEMORY_VARIABLE} to what is really free"
        return f"its process {how}: {last_words or remedy}"
