# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads the bindings that were just built, so that the build fails and not the first import."""

import importlib.util
import sys

spec = importlib.util.spec_from_file_location("_native", sys.argv[1])
try:
    spec.loader.exec_module(importlib.util.module_from_spec(spec))
except ImportError as error:
    sys.exit(
        f"error: the new bindings do not fit the GNU Radio of {sys.executable}: {error}\n"
        "Take the compiler, pybind11 and the libraries from where GNU Radio came, "
        "and use a new build folder."
    )
