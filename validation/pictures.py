"""Draw the pictures in docs/images. Name a folder from `validation.paper` to copy its figures."""

import sys
from pathlib import Path

from matplotlib import pyplot
from PIL import Image

import refimpl
from refimpl import Problem
from refimpl.cancellation import loss_map

IMAGES = Path(__file__).parent.parent / "docs" / "images"


def reduce(source: Path, target: Path, width: int = 640) -> None:
    """Store a picture small: at most this wide, and with a palette."""
    image = Image.open(source).convert("RGB")
    image.thumbnail((width, width), Image.Resampling.LANCZOS)
    image.quantize(192, dither=Image.Dither.NONE).save(target, optimize=True)


def main() -> None:
    triple = Problem(zeros=[(0.2, 0.3), (0.6, 0.5), (0.7, 0.7)], aspect=1.25, angle=70)
    pair = Problem(zeros=[(0.35, 0.5), (0.65, 0.5)])
    passing = Problem(zeros=[(0.3, 0.48), (0.7, 0.52)])
    path = refimpl.geodesic(passing, 0.8, velocities=[(1, 0), (-1, 0)], time=4.5, tolerance=1e-4)
    pictures = {
        "triple": refimpl.solve(triple, 0.8).plot("B", streamlines=True),
        "cut": refimpl.solve(pair, 0.8).plot_cut(["absphi", "B"], (0, 0.5), (1, 0.5)),
        "geodesic": path.plot(),
        "scattering": refimpl.scatter(impact=1, digits=4).plot(),
        "mode": refimpl.vibrations(pair, 0.8, digits=8, count=2).mode(1).plot("delta_B"),
        "losses": loss_map(60, ["8*pi"]).plot(),
    }
    for name, ax in pictures.items():
        ax.figure.savefig(target := IMAGES / f"{name}.png", dpi=80, bbox_inches="tight")
        reduce(target, target)
    pyplot.close("all")
    for folder in sys.argv[1:]:
        for source in Path(folder).glob("figure?.png"):
            reduce(source, IMAGES / "paper" / source.name, 480)


if __name__ == "__main__":
    main()
