# SPDX-License-Identifier: GPL-3.0-or-later
"""Refusing a number that is out of its range."""

import numbers


def check_range(name: str, value: float, least: float, most: float) -> None:
    if not (isinstance(value, numbers.Real) and least <= value <= most):
        raise ValueError(f"{name} must be a number from {least:.10g} to {most:.10g}, not {value!r}")


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """As a Python int, since sums and remainders overflow NumPy's integers."""
    if not (isinstance(value, numbers.Integral) and least <= int(value) <= most):
        raise ValueError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)
