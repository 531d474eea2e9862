# SPDX-License-Identifier: GPL-3.0-or-later
"""The array types of the kernels."""

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Samples = NDArray[np.complex64]
