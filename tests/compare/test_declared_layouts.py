"""One field, written in random declared layouts, always gets the same verdict."""

import io
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

h5py, xarray, meshio = map(pytest.importorskip, ("h5py", "xarray", "meshio"))

PLANTED = 3e-4


def dataset(c):
    """The field along the dimensions `c.order`, among other times if there are any."""
    data = xarray.DataArray(c.stack, dims=("t", "u", "v"), name="B")
    data = data.assign_coords(u=c.u, v=c.v, x=(("u", "v"), c.x), y=(("u", "v"), c.y))
    return data.transpose(*c.order)


def through_xarray(c):
    return dataset(c), c.select("t")


def netcdf(engine, **encoding):
    def write(c):
        dataset(c).to_netcdf(c.path, engine=engine, encoding={"B": encoding})
        return c.path, c.select("t")

    return write


def hdf5_scales(c):
    data = dataset(c)
    with h5py.File(c.path, "w") as file:
        file["exact/B"], file["run/values"] = c.truth, data.values
        file["B"] = h5py.SoftLink("/run/values")
        for name, scale in (("u", c.u), ("v", c.v)):
            file[f"scales/{name}_0"] = scale
            file[f"scales/{name}_0"].make_scale(name)
            file["B"].dims[c.order.index(name)].attach_scale(file[f"scales/{name}_0"])
    return c.path, c.select(c.order.index("t")) | {"variable": "/B", "physical": False}


def hdf5_labels(c):
    with h5py.File(c.path, "w") as file:
        file["B"] = dataset(c).sortby(["u", "v"]).values
        for dimension, name in zip(file["B"].dims, c.order, strict=True):
            dimension.label = {"u": "x", "v": "y"}.get(name, name)
    return c.path, c.select("t") | {"physical": False}


def long_table(c):
    rows = dataset(c).assign_coords(t=np.arange(len(c.stack)) / 2).to_dataframe()
    return io.StringIO(rows.sample(frac=1, random_state=0).to_csv()), c.select("t")


def indexed_table(c):
    data = dataset(c).sortby(["u", "v"]).drop_vars(["u", "v", "x", "y"]).rename(u="i", v="j")
    data = data.assign_coords(i=data.i + 1, j=data.j + 1)
    return io.StringIO(data.to_dataframe().to_csv()), c.select("t") | {"physical": False}


def struct_of_meshes(c):
    data = dataset(c).isel(t=c.time)
    meshes = {name: data[name].broadcast_like(data).transpose(*data.dims).values for name in "uvxy"}
    savemat(c.path, {"sol": meshes | {"B": data.values}, "B": c.truth}, appendmat=False)
    return c.path, {"variable": "sol.B"}


def flat_with_ghosts(c):
    data = dataset(c).isel(t=c.time).sortby(["u", "v"])
    padded = np.pad(data.values, 2, constant_values=np.nan)
    text = io.StringIO("\n".join(map(repr, padded.ravel().tolist())))
    return text, {"shape": padded.shape, "ghost": 2, "dimensions": data.dims, "physical": False}


def wide_table(c):
    frame = dataset(c).isel(t=c.time).sortby(["u", "v"]).to_pandas()
    return io.StringIO(frame.to_csv()), {"physical": False}


def mesh(c):
    points = np.column_stack([c.x.ravel(), c.y.ravel(), 0 * c.x.ravel()])
    cells = [("vertex", np.arange(len(points))[:, None])]
    meshio.write(c.path, meshio.Mesh(points, cells, {"B": c.stack[c.time].ravel()}), "vtu")
    return c.path, {"physical": True}


WRITERS = {
    "xarray": through_xarray,
    "netCDF-3": netcdf("scipy"),
    "netCDF-4": netcdf("netcdf4"),
    "packed": netcdf("netcdf4", dtype="i4", scale_factor=1e-9, add_offset=0.3, _FillValue=-(2**31)),
    **{
        write.__name__: write
        for write in (
            hdf5_scales,
            hdf5_labels,
            long_table,
            indexed_table,
            struct_of_meshes,
            flat_with_ghosts,
            wide_table,
            mesh,
        )
    },
}


@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=6)
@example(sides=(6, 6), order=["v", "t", "u"], times=6, physical=False, seed=0)
@given(
    sides=st.tuples(st.integers(5, 7), st.integers(5, 7)),
    order=st.permutations(["t", "u", "v"]),
    times=st.integers(1, 6),
    physical=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_the_verdict_is_that_of_the_field(
    generic, tmp_path_factory, writer, sides, order, times, physical, seed
):
    random = np.random.default_rng(seed)
    u, v = (random.permutation(side) / side for side in sides)
    (l1, _), (x2, y2) = np.array(generic.problem.periods(0.3), dtype=float)
    truth, time = generic.at("B", u, v), int(random.integers(times))
    at = tuple(random.integers(sides))

    def verdict(field, others):
        stack = np.array([field if k == time else others for k in range(times)])
        layout = SimpleNamespace(
            stack=stack,
            truth=truth,
            time=time,
            order=order,
            u=u,
            v=v,
            x=l1 * u[:, None] + x2 * v,
            y=0 * u[:, None] + y2 * v,
            path=tmp_path_factory.mktemp("layout") / "field",
            select=lambda name: {"select": {name: time - times * (seed % 2)}},
        )
        data, options = WRITERS[writer](layout)
        options = {"physical": physical, "tolerance": 1e-3, "diagnose": False} | options
        return generic.check(data, **options)

    nearly = truth.copy()
    nearly[at] += PLANTED
    good = verdict(nearly, others=0 * truth)
    assert good.passed and good.points == truth.size
    assert float(good.max_error) == pytest.approx(PLANTED, rel=1e-4)
    assert (good.worst.u, good.worst.v) == pytest.approx((u[at[0]], v[at[1]]), abs=1e-12)
    # Every other time holds the right field, and so does a decoy in some files.
    for spoiled in (truth + 10 * (nearly - truth), generic.at("B", v, u).T):
        assert not verdict(spoiled, others=truth).passed
