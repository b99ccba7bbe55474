"""The vortex equation linearised about a solution: the operator H = −Δ + |φ|² and its responses.

`operator` has H in many digits, with proved errors, for the metric and the vibrations. `sampled`,
`charts` and `configuration` work in double precision, for the tasks that need thousands of
solutions: geodesics and fits.
"""
