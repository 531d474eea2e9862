# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy versions of the kernels and of four blocks, to read beside the paper and to copy.

Symbols are the paper's: bits b, label vectors u in the box h, points x = z - a with z on the
integer grid. Arrays have one row for each symbol. Numbers in brackets are the paper's equations.
"""

from .blocks import demapper, llr, mapper, multistage_decoder

__all__ = ["demapper", "llr", "mapper", "multistage_decoder"]
