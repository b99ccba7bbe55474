"""What the names of columns and arrays mean: their spellings, and the parts of a complex number."""

from __future__ import annotations

import functools
import itertools
import re
import unicodedata
from collections.abc import Collection, Sequence

from refimpl.errors import InputError

_GREEK = str.maketrans({"φ": "phi", "ψ": "psi", "ρ": "rho", "α": "alpha", "ℑ": "im", "ℜ": "re"})
_UNIT = re.compile(r"(?<=\S)\s*(\([^()]*\)|\[[^][]*\])$")
_REAL = r"(?:real|re|r(?=part))(?:part|teil)?"
_IMAGINARY = (
    r"(?:^[ad]imag|imaginary|imaginaire|imaginär|imaginari[ao]|imagi?n?|img|im|i(?=part))"
    r"(?:part|teil)?"
)

# Beside a complex quantity, such a name may hide the rest of its value.
_SUSPECT = re.compile(
    rf"(?:^|\s)(?:{_IMAGINARY}|imag\w+|phase|arg|argument|complex|cplx|unnamed)(?:$|[\s\d])|^[ij]$"
)
# An error is no part of the value, even if it is that of an imaginary part.
_AN_ERROR = re.compile(r"err|bound|sigma|std|tol|diff|delta|resid|\bunc")
# After a real part, such a name says that it is something else.
_HARMLESS = re.compile(
    r"abs|mod|mag|norm|rel|digit|prec|time|sec|cpu|wall|elapsed|duration|iter|step|note|comment|ref"
    r"|exact|true|flag|status|index|level|cut|count|weight|seed|run|size|grid|bits|dps|mem|method"
    r"|version|eps|area|aspect|angle|kappa|flux|ratio|power|energy|terms|^(?:t|id|xi)$"
)

#: The name that `--columns` gives to a column that is not to be read.
SKIPPED = "_"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name.translate(_GREEK)).casefold().translate(_GREEK)


@functools.lru_cache(maxsize=4096)
def keys(name: str) -> frozenset[str]:
    """Return the forms under which a name is looked up: with and without its unit or its time.

    >>> sorted(keys("|Φ|² [1]")), "b" in keys("B (T) @ t=200")
    (['|phi|2', '|phi|21'], True)
    """
    text = _folded(name).strip()
    timeless = text.partition("@")[0].strip()
    forms = (text, timeless, _UNIT.sub("", timeless))
    return frozenset(re.sub(r"[^\w|]|_", "", form) for form in forms) - {""}


def key(name: str) -> str:
    """Return the whole of a name in the form that `keys` gives."""
    return max(keys(name), key=len, default="")


def listing(names: Sequence[str]) -> str:
    """Return some names, for a message."""
    shown = [repr(name[:40]) for name in names[:12]]
    return ", ".join(shown + ["…"] * (len(names) > 12))


def matching(labels: Sequence[str], *names: str) -> list[int]:
    """Return the positions among `labels` of the first of `names` that occurs."""
    whole = [frozenset([key(label)]) for label in labels]
    loose = list(map(keys, labels))
    for wanted, forms in itertools.product(map(key, names), (whole, loose)):
        if found := [i for i, known in enumerate(forms) if wanted in known]:
            return found
    return []


class Named:
    """The look-up of columns or arrays by name, in any letter case and with or without a unit."""

    name: str
    header: tuple[str, ...]

    def matches(self, *names: str) -> list[int]:
        """Return the positions of the first of `names` that occurs."""
        return matching(self.header, *names)

    def has(self, *names: str) -> bool:
        """Say whether any of the names occurs."""
        return bool(self.matches(*names))

    def position(self, *names: str | int) -> int:
        """Return the position of the one column with any of these names. A position is itself."""
        if isinstance(names[0], int):
            return names[0]
        found = self.matches(*map(str, names))
        if len(found) > 1:
            found = [i for i in found if self.header[i] in names] or found
        if len(found) > 1:
            raise InputError(f"{self.name} has {len(found)} columns named {names[0]}: rename one")
        if not found:
            held = f"it has {self.listing()}" if any(self.header) else "it has no header"
            raise InputError(f"{self.name} has nothing named {names[0]} ({held}): add that name")
        return found[0]

    def listing(self) -> str:
        """Return the names, for a message."""
        return listing(self.header)


def real_stems(label: str) -> set[str]:
    """Return what a name could be the real part of: "phi" for Re(φ) or phi_r, and "" for re."""
    return _stems(label, _REAL, "r")


def imaginary_stems(label: str) -> set[str]:
    """Return what a name could be the imaginary part of.

    >>> imaginary_stems("phi_img"), imaginary_stems("Imaginary part"), imaginary_stems("phi")
    ({'phi'}, {''}, set())
    """
    return _stems(label, _IMAGINARY, "i")


def _stems(label: str, word: str, letter: str) -> set[str]:
    forms = (re.fullmatch(f"{word}(?:of)?(.*)|(.*?){word}", form) for form in keys(label))
    stems = {form[1] or form[2] or "" for form in forms if form}
    # A lone letter counts if it is set apart, or follows a name long enough to be one.
    apart = rf"{letter}[\W_]+(.+)|(.+)[\W_]+{letter}|(p[hs]i|alpha|value){letter}|{letter}(p[hs]i)"
    if found := re.fullmatch(apart, _folded(label).strip()):
        stems.add(key(next(filter(None, found.groups()))))
    return stems


def imaginary_part(
    name: str, labels: Sequence[str], real: int, free: Collection[int], stems: Collection[str]
) -> int | None:
    """Return the position, among the `free` labels, of the imaginary part of the one at `real`.

    `stems` are other names of the quantity, with "" if a bare "im" may be its part. A part that
    belongs to another label is left to it.

    >>> imaginary_part("", ["B", "re", "img"], 1, [0, 2], [""])
    2
    >>> imaginary_part("", ["B", "re", "img"], 0, [1, 2], [""])
    """

    def owned(position: int) -> set[str]:
        return {key(labels[position]), max(real_stems(labels[position]), key=len, default="?")}

    mine = owned(real) | keys(labels[real])
    theirs = {
        stem for position in range(len(labels)) if position != real for stem in owned(position)
    }
    bases = {re.sub(r"(?<=.)r$", "", key(labels[real])), *map(key, stems)} - {""}
    lettered = {f"{base}i" for base in bases} - {"phi", "psi", "xi"}  # Bi goes with B, or with Br
    found = []
    for position in free:
        possible = imaginary_stems(labels[position])
        fullest = max(possible, key=len, default=None)
        is_unclaimed = fullest not in theirs and possible & (mine | set(map(key, stems)))
        is_lettered = key(labels[position]) in lettered
        if position != real and (fullest in mine or is_unclaimed or is_lettered):
            found.append(position)
    if len(found) > 1:
        raise InputError(
            f"{name} has {listing([labels[i] for i in found])}, and each could be the imaginary "
            f"part of {labels[real]!r}: rename all but one"
        )
    return found[0] if found else None


def could_be_imaginary(labels: Sequence[str], real: int, other: int) -> bool:
    """Say whether a name that is not understood may be the rest of the complex value at `real`.

    It may if it hints so, or if it follows a real part and does not say that it is something else.
    """
    words = re.sub(r"[\W_]+", " ", _folded(labels[other])).strip()
    if labels[other] == SKIPPED or _AN_ERROR.search(words):
        return False
    stems = imaginary_stems(labels[other])
    for position, label in enumerate(labels):
        fullest = max(stems, key=len, default=None)
        if position not in (real, other) and fullest in {key(label), *real_stems(label)}:
            return False
    is_copy = key(labels[other]).rstrip("0123456789") == key(labels[real]).rstrip("0123456789")
    follows = other == real + 1 and (bool(real_stems(labels[real])) or is_copy or not words)
    return hints_at_imaginary(labels[real], labels[other]) or (
        follows and not _HARMLESS.search(words)
    )


def hints_at_imaginary(real: str, other: str) -> bool:
    """Say whether a name has a word such as "imag" in it, or is the other's initial and an i."""
    words = re.sub(r"[\W_]+", " ", _folded(other)).strip()
    return bool(_SUSPECT.search(words)) or key(other) == f"{key(real)[:1]}i"
