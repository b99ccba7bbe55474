"""The process that computes cases. It reads and writes one JSON line for each, and nothing else.

A request has a case's `name` and `settings`, the sender's `version`, and perhaps the text of a
`stored` table to recheck. The reply's `status` is one of:

- "computed", with the text of the `table` and any `warnings`;
- "skipped", if the stored table passed;
- "failed", with a `message`;
- "refused", with a `message`, if more memory might help;
- "full", with a `message`, if the worker's disk has no room for the table;
- "died", with a `message`, which the parent writes when no reply comes.
"""

from __future__ import annotations

import json
import os
import shutil
import sys
import tempfile
import threading
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from refimpl._version import __version__
from refimpl.errors import BogomolnyError, InputError, LimitError
from refimpl.files import DiskFullError, write_error
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.kinds import kind_named
from refimpl.tables import verify

Message = dict[str, Any]

_WATCH_SECONDS = 0.25


def request_for(case: SweepCase, stored: str | None) -> Message:
    """Return the request that asks for a case."""
    settings = dict(case.settings)
    return {"name": case.name, "settings": settings, "version": __version__, "stored": stored}


def answer(request: Message) -> Message:
    """Return the reply to a request. Whatever goes wrong is told in the reply."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            reply = _attempt(request)
        return reply | {"warnings": [str(warning.message) for warning in caught]}
    except LimitError as error:
        return {"status": "refused", "message": str(error)}
    except MemoryError:
        return {"status": "refused", "message": "the machine ran out of memory: ask for less"}
    except (BogomolnyError, OSError) as error:
        cause = write_error("a worker's file", error) if isinstance(error, OSError) else error
        status = "full" if isinstance(cause, DiskFullError) else "failed"
        return {"status": status, "message": str(cause)}
    except Exception as error:
        return {"status": "failed", "message": f"unexpected {error!r}: please report this"}


def _attempt(request: Message) -> Message:
    if request["version"] != __version__:
        raise InputError(
            f"a worker has bogomolny-torus {__version__}, not {request['version']}: "
            "install one version everywhere"
        )
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "table.json")
        if request["stored"] is not None:
            path.write_bytes(request["stored"].encode("latin-1"))
            with suppress(InputError):
                if verify(path):
                    return {"status": "skipped"}
        case = SweepCase(request["name"], request["settings"])
        kind_named(case.kind).store(case, path)
        return {"status": "computed", "table": path.read_bytes().decode("latin-1")}


def serve(parent: str, scratch: str) -> None:
    """Answer the requests on standard input, keeping temporary files in the folder `scratch`.

    If the process with the id `parent` goes, remove that folder for it, and stop at once. The
    input is read between cases only: on Windows, a library cannot load while a thread waits on it
    (NumPy's issue 24290).
    """
    import psutil

    def leave() -> None:
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(int(parent))
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_WATCH_SECONDS)
        leave()

    tempfile.tempdir = scratch
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # so that nothing a library prints can pass for a reply
    threading.Thread(target=watch, daemon=True).start()
    with suppress(BrokenPipeError):
        for line in sys.stdin:
            print(json.dumps(answer(json.loads(line))), file=replies, flush=True)
    leave()
