"""How vortices vibrate: the eigenvalues ω² and the modes of H = −Δ + |φ|²."""
