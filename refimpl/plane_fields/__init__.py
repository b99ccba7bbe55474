"""Any arrangement of vortices in the plane, by way of a large torus or the radial vortex."""
