# SPDX-License-Identifier: GPL-3.0-or-later
from fpylll import GSO, LLL, Enumeration, IntegerMatrix


def minimum_norm(generator):
    """The squared length of a lattice's shortest vector, by fpylll's enumeration."""
    basis = GSO.Mat(LLL.reduction(IntegerMatrix.from_matrix(generator.tolist())))
    basis.update_gso()
    (norm, _), *_ = Enumeration(basis).enumerate(0, basis.d, 1.01 * basis.get_r(0, 0), 0)
    return round(norm)
