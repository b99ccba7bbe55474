"""The radial vortex in the plane, which the torus's solution approaches as ε → 1."""

from refimpl.plane_vortex.vortex import PlaneVortex, ProfilePoint, plane

__all__ = ["PlaneVortex", "ProfilePoint", "plane"]
