"""The documented import path of `refimpl.plane_vortex`."""

from refimpl.plane_vortex import PlaneVortex, ProfilePoint, plane

__all__ = ["PlaneVortex", "ProfilePoint", "plane"]
