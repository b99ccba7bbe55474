"""Writing files so that nothing is lost: not to an interruption, an error or a slip of the name."""

from __future__ import annotations

import errno
import os
import stat
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from refimpl.errors import InputError

PathLike = str | os.PathLike[str]
#: A file's name, or the descriptor of an open one.
Source = PathLike | int

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PICTURES = {".png", ".svg", ".pdf", ".eps", ".jpg", ".jpeg", ".gif", ".tif", ".tiff"}
_TELLING_SUFFIXES = _PICTURES | {
    *(".npy", ".npz", ".h5", ".hdf", ".hdf5", ".mat", ".nc", ".fits", ".jld2", ".pkl", ".pickle"),
    *(".vtk", ".vti", ".vtu", ".xdmf", ".parquet", ".xls", ".xlsx", ".bin", ".gz", ".xz", ".zip"),
    *(".json", ".csv", ".tsv", ".toml", ".yaml", ".yml", ".xml", ".html", ".tex"),
}

_inputs: ContextVar[tuple[Source, ...]] = ContextVar("inputs", default=())


class DiskFullError(InputError):
    """A disk or a quota has no room left, so that other writes will fail too."""


def write_error(what: PathLike, error: OSError) -> InputError:
    """Return the refusal that explains why `what` could not be written."""
    message = f"cannot write {what}: {error.strerror or error}"
    if error.errno in _NO_ROOM:
        return DiskFullError(f"{message}. Make room there, or write elsewhere")
    if error.errno == errno.ENAMETOOLONG:
        return InputError(f"cannot write {str(what)[:40]}…: the name is too long, so shorten it")
    return InputError(message)


def same_file(first: Source, second: Source) -> bool:
    """Say whether two names lead to one existing file, through whatever links."""
    try:
        return os.path.samestat(os.stat(first), os.stat(second))
    except (OSError, ValueError):
        return False


@contextmanager
def protecting(inputs: Iterable[Source]) -> Iterator[None]:
    """Within the block, refuse every write to one of these files."""
    token = _inputs.set((*_inputs.get(), *inputs))
    try:
        yield
    finally:
        _inputs.reset(token)


def protect_too(source: Source) -> None:
    """Until the `protecting` block ends, if there is one, cover a file that an input refers to."""
    if inputs := _inputs.get():
        _inputs.set((*inputs, source))


def require_not_input(path: PathLike) -> None:
    """Refuse a name that leads to a file which `protecting` covers."""
    for source in _inputs.get():
        if same_file(source, path):
            name = "standard input" if isinstance(source, int) else os.fspath(source)
            alias = "" if name == os.fspath(path) else f" (as {name})"
            raise InputError(
                f"{path} is also an input{alias}, and would be overwritten: choose another name"
            )


def require_writable(path: PathLike) -> Path:
    """Check, before a long run, that its result could be stored at `path`.

    Parameters
    ----------
    path : str or path
        The name of a file, which need not exist.

    Returns
    -------
    Path
        The file that would be written, with every link followed.

    Raises
    ------
    InputError
        If the name cannot be a file's, the file is read-only or is an input, or no file can be
        made in its folder.
    """
    target, _ = _destination(path)
    with _scratch_beside(target, path) as scratch:
        scratch.touch(exist_ok=False)  # only trying tells: permissions do not bind root, say
    return target


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` only once the block has finished.

    A file that is replaced keeps its permissions. The refusals are those of `require_writable`.
    """
    target, earlier = _destination(path)
    with _scratch_beside(target, path) as scratch:
        # What replaces a private file must not be open to others even while it is written.
        mode = 0o666 if earlier is None else 0o600
        with open(scratch, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if earlier is not None:
            _inherit_access(scratch, earlier)
        os.replace(scratch, target)


def warn_if_misnamed(path: PathLike, content: str, suffix: str, remedy: str) -> None:
    """Warn if `path` holds `content`, whose own `suffix` it lacks, and has another format's."""
    given = Path(path).suffix.lower()
    if given in _TELLING_SUFFIXES - {suffix}:
        remedy += ". For a picture, use `plot`" * (given in _PICTURES)
        warnings.warn(
            f"{path} holds {content}, despite its suffix {given}. {remedy}.", stacklevel=4
        )


def _destination(path: PathLike) -> tuple[Path, os.stat_result | None]:
    """Return the file that a name leads to, and its status if it exists."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"{path!r:.60} is not a file name: give one, such as result.json")
    if os.path.basename(path) in ("", ".", "..") or os.path.isdir(path):
        raise InputError(f"{path} is a folder: give a file name")
    try:
        target = Path(os.path.realpath(path))
        status = os.stat(path)
    except (FileNotFoundError, NotADirectoryError):
        if os.path.isdir(target.parent):
            return target, None
        raise InputError(
            f"cannot write {path}: its folder does not exist, so create that first"
        ) from None
    except OSError as error:
        raise write_error(path, error) from None
    except ValueError:
        raise InputError(f"{path!r:.60} has a character that no file name may have") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path} is not a regular file: give a file name")
    require_not_input(path)
    if not status.st_mode & 0o222 or not os.access(target, os.W_OK):
        raise InputError(f"{path} is read-only: choose another name, or make it writable first")
    return target, status


@contextmanager
def _scratch_beside(target: Path, shown: PathLike) -> Iterator[Path]:
    """Yield an unused name in the target's folder, which is gone after the block."""
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {shown}: its folder is read-only, so choose another")
    scratch = target.with_name(f".{os.urandom(8).hex()}.part")
    try:
        yield scratch
    except OSError as error:
        raise write_error(shown, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _inherit_access(path: Path, earlier: os.stat_result) -> None:
    """Give a file the group, the owner and the mode of the one it replaces, as far as allowed."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(path, -1, earlier.st_gid)
            os.chown(path, earlier.st_uid, -1)
    with suppress(OSError):  # some file systems have no modes
        os.chmod(path, stat.S_IMODE(earlier.st_mode))
