"""How vortices move: the metric of the moduli space, its geodesics, and scattering in the plane."""
