"""VTK's grids, as its own writers store them, and files that misstate their size."""

import base64
import re
import zlib
from pathlib import Path

import numpy as np
import pytest

from refimpl import InputError, LimitError, Problem, check
from refimpl.readers import read

FOLDER = Path(__file__).parents[1] / "data" / "vtk"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.vt?")), ids=lambda path: path.name)
@pytest.mark.parametrize("field", ["B", "phi2"])
def test_points_and_cells_are_placed(path, field):
    def passes(zero):
        problem = Problem(aspect=1.5, zeros=[zero])
        return check(path, problem, 0.5, field=field, physical=True, diagnose=False).passed

    assert passes((0.3, 0.42)) and not passes((0.42, 0.3))


@pytest.mark.parametrize("name", ["default-cells.vtu", "default-image.vti"])
@pytest.mark.parametrize(
    ("declared", "error", "message"),
    [(200, InputError, "not of the size"), (2**31, LimitError, "would unpack")],
)
def test_a_block_is_unpacked_no_further_than_it_declares(tmp_path, name, declared, error, message):
    block = zlib.compress(bytes(100_000))
    header = np.array([1, declared, declared, len(block)], "<u4").tobytes()
    text = (FOLDER / name).read_text()
    extra = (
        '<DataArray type="Float64" Name="extra" format="binary">'
        f"{(base64.b64encode(header) + base64.b64encode(block)).decode()}</DataArray>"
    )
    (tmp_path / name).write_text(re.sub("(?=</PointData>)", extra, text))
    with pytest.raises(error, match=message):
        read(tmp_path / name)


def test_the_data_beside_an_xdmf_file_is_not_overwritten(cli, tmp_path):
    import meshio

    mesh = meshio.Mesh(np.eye(3), [("triangle", [[0, 1, 2]])], point_data={"B": np.ones(3)})
    mesh.write(tmp_path / "mesh.xdmf")
    heavy = tmp_path / "mesh.h5"
    before = heavy.read_bytes()
    result = cli("check", tmp_path / "mesh.xdmf", "--epsilon", "0.5", "--no-diagnose", "-o", heavy)
    assert result.exit_code == 2 and "also an input" in result.output
    assert heavy.read_bytes() == before
