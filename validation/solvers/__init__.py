"""Three small double-precision solvers that share nothing with refimpl, for `check` to judge.

`python -m validation.solvers FOLDER` runs the worked examples of the manual.
"""
