"""The function χ of the paper's section 2.1, its zeros and its c_s. docs/chi.md is the manual.

Points are exact pairs (u, v), as fractions of the periods. Every result is a `Value` with a proved
error of at most 10^-digits.
"""

from refimpl.theta.divisor import coefficients, constant_v, meets_centre_of_mass, shift, zeros
from refimpl.theta.functions import chi, density_mode, eta, eta_s, transition

__all__ = [
    "chi",
    "coefficients",
    "constant_v",
    "density_mode",
    "eta",
    "eta_s",
    "meets_centre_of_mass",
    "shift",
    "transition",
    "zeros",
]
