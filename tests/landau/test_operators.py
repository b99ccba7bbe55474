"""The fixed-point contractions, with their symmetry shortcuts, against plain matrices."""

import numpy as np
import pytest
from flint import acb

from refimpl import Problem
from refimpl.landau import Basis
from refimpl.landau.fixed import objects
from refimpl.landau.laguerre import RadialArithmetic
from refimpl.landau.operators import Operators
from refimpl.landau.shells import Cutoffs, Layout, ShellTable
from refimpl.precision import working_precision


def balls(array):
    return objects(map(acb, array.ravel().tolist())).reshape(array.shape)


@pytest.mark.parametrize(
    ("problem", "fold"),
    [
        (Problem(), 4),
        (Problem(angle=120), 6),
        (Problem(aspect="sqrt(3)", angle=30), 6),
        (Problem(aspect="1+1e-20"), 2),
        (Problem(2, angle=70), 2),
        (Problem(3, aspect=1.3, angle=65), 1),
    ],
    ids=str,
)
def test_contractions_match_plain_matrices(problem, fold):
    cutoffs, flux, random = (
        Cutoffs(levels=13, xi=9, bits=80),
        problem.flux,
        np.random.default_rng(0),
    )
    table = ShellTable(
        Layout(problem, cutoffs), RadialArithmetic("recurrence", 40), lambda share: None
    )
    with working_precision(cutoffs.bits):
        space = Operators(table, cutoffs)
        assert space.rotation.fold == fold
        c = np.zeros((13, flux), dtype=complex)
        c[::fold] = random.normal(size=(len(space.levels), flux, 2)) @ [1, 1j]
        f = random.normal(size=(len(space.modes), 2)) @ [1, 1j]
        state = space.state(balls(c[::fold]))
        expectation = space.expectation([(state, state)]).astype(complex)
        below = space.combine([(space.weights(balls(f)), state.below_levels)]).astype(complex)

    basis = Basis(problem, 13, 20)
    images = np.array([np.array(basis.U(*k).tolist(), complex) @ c.ravel() for k in space.modes])
    assert np.abs(expectation - images @ c.conj().ravel()).max() < 1e-12
    plain = fold * (f @ images).reshape(13, flux)[fold - 1 : -1 : fold]
    assert np.abs(below - plain).max() < 1e-12
