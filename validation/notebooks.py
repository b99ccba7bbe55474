"""Run the notebooks, or those named, and store them with their outputs."""

import base64
import io
import re
import sys
from decimal import Decimal
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

FOLDER = Path(__file__).parent.parent / "notebooks"

_NUMBER = re.compile(r"(\d+\.?\d*(?:e[+-]?\d+)?)")
# Where errors tie, by symmetry or at the level of rounding, any of the points can be the worst.
_WORST_POINT = re.compile(r"worst point.*?correct digits")


def run(path: Path) -> nbformat.NotebookNode:
    """Return the notebook at `path` with fresh outputs, less its progress bars and timings."""
    notebook = nbformat.read(path, as_version=4)
    options = {"timeout": 600, "record_timing": False, "coalesce_streams": True}
    NotebookClient(notebook, resources={"metadata": {"path": FOLDER}}, **options).execute()
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return notebook


def shown(cell: nbformat.NotebookNode) -> str:
    """Return what a cell printed and displayed, with a word in place of each picture."""
    parts = []
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        text = data.get("text/plain", "") + re.sub(r"<[^>]*>", " ", data.get("text/html", ""))
        parts.append("[picture]" if "image/png" in data else output.get("text", text))
    return " ".join(" ".join(parts).split())


def agree(stored: str, fresh: str) -> bool:
    """Say whether two outputs differ by no more than rounding does from machine to machine."""
    old, new = (_NUMBER.split(_WORST_POINT.sub("", text)) for text in (stored, fresh))
    return old[::2] == new[::2] and all(map(_same_number, old[1::2], new[1::2]))


def _same_number(first: str, second: str) -> bool:
    """Allow any rounding error of doubles, and a factor of ten in a smaller error."""
    small, large = sorted(map(Decimal, (first, second)))
    if len(large.as_tuple().digits) <= 3 and large < Decimal("1e-11"):
        return large >= Decimal("1e-17") or large <= 10 * small
    return large == small


def _shrunk(picture: str) -> str:
    image = Image.open(io.BytesIO(base64.b64decode(picture))).convert("RGBA")
    flat = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")
    stream = io.BytesIO()
    flat.quantize(192, dither=Image.Dither.NONE).save(stream, "png", optimize=True)
    return base64.b64encode(stream.getvalue()).decode()


def store(path: Path) -> None:
    """Run a notebook and save it, with its pictures reduced to a palette."""
    notebook = run(path)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                output.data["image/png"] = _shrunk(output.data["image/png"])
    nbformat.write(notebook, path)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(FOLDER.glob("*.ipynb")):
        store(Path(name))
