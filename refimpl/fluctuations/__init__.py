"""How vortices vibrate: the eigenvalues ω² and the modes of H = −Δ + |φ|².

On a torus, `counting` proves how many eigenvalues lie below a gap, `periodic` iterates on trial
functions, and `enclosure` turns them into bounds. For the radial vortex, `radial_waves` integrates,
`radial_proof` bounds and counts, and `radial_states` drives both. `separate` estimates the bound
states of any vortices in the plane. `eigenfunctions`, `shapes`, `mode` and `geometries` give a
mode's fields. docs/proofs/vibrations.md has the proofs.
"""

from refimpl.fluctuations.entry import vibrations
from refimpl.fluctuations.mode import ModeLattice, ShapeMode
from refimpl.fluctuations.result import Vibrations
from refimpl.fluctuations.threshold import threshold_separation

__all__ = ["ModeLattice", "ShapeMode", "Vibrations", "threshold_separation", "vibrations"]
