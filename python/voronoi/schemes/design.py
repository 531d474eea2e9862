# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of a scheme, for users' own designs."""

from __future__ import annotations

import copy
import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._native import Code, Constellation, Labeling
from .arrays import ArrayCoding, batch_llrs
from .pickling import Recipe, follow, remember, remembered

if TYPE_CHECKING:
    from gnuradio import fec

_MAX_ENTRY = 2**31


def _integer_rows(matrix: ArrayLike, what: str) -> list[list[int]]:
    try:
        values = np.asarray(matrix, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{what} must be rows of integers, all of one length") from None
    if values.ndim != 2:
        raise ValueError(f"{what} must have two dimensions, not the shape {values.shape}")
    if not (np.all(np.abs(values) < _MAX_ENTRY) and np.all(values == np.round(values))):
        raise ValueError(f"{what} must hold integers below 2^31 in size")
    rows: list[list[int]] = values.astype(np.int64).tolist()
    return rows


def checked_offset(offset: ArrayLike | None) -> list[float]:
    return [] if offset is None else np.asarray(offset, dtype=float).ravel().tolist()


def checked_states(states: int | None, is_named: bool = True) -> int:
    if states is not None and not (is_named and 0 < states < _MAX_ENTRY):
        raise ValueError("states is a power of two from 4 to 1024, for a trellis constellation")
    return states or 0


def checked_planes(planes: int | Sequence[int] | None) -> list[int] | None:
    if planes is None:
        return None
    bounds: list[int] = np.atleast_1d(planes).tolist()
    if not all(isinstance(bound, int) and abs(bound) < 32 for bound in bounds):
        raise ValueError(f"planes must be small whole numbers, not {planes!r}")
    return bounds


@remembered
def constellation(
    shape: str | ArrayLike, *, offset: ArrayLike | None = None, states: int | None = None
) -> Constellation:
    """A constellation by name, or from the rows of its shaping lattice's generator matrix.

    Names are d4-M, e8-M, bw16-M and leech-M (M bits a point), trellis-B (B bits a symbol),
    qam-POINTS and tdhq-M. A matrix holds integers, in up to 24 dimensions, and its determinant is
    a power of two. `offset` replaces a lattice's default; `states` is for trellises.
    """
    shift, count = checked_offset(offset), checked_states(states, isinstance(shape, str))
    if isinstance(shape, str):
        return _native.named_constellation(shape.strip(), shift, count)
    return _native.lattice_constellation(_integer_rows(shape, "the generator matrix"), shift)


@remembered
def labeling(
    points: Constellation,
    kind: str,
    *,
    planes: int | Sequence[int] | None = None,
    chain: Sequence[ArrayLike] | None = None,
    representatives: Mapping[int, ArrayLike] | None = None,
) -> Labeling:
    """Labels of the kind "gray", "hybrid" or "sp" (set partitioning).

    Hybrid labels take `planes` p1 < ... < pq, by default (1,). Set partitioning follows the
    built-in chain down to 2^planes Z^n, or a `chain` of generator matrices below Z^n.
    `representatives` maps a step, from 0, to its coset representatives in label order.
    """
    bounds = checked_planes(planes)
    if chain is None and representatives is None:
        return _native.named_labeling(points, kind, bounds)
    if kind != "sp":
        raise ValueError("only set partitioning ('sp') takes a chain or representatives")
    if chain is None:
        built_in = _native.named_labeling(points, kind, bounds).chain
        chain = [lattice for lattice, _ in built_in]
        tables = {step: table for step, (_, table) in enumerate(built_in)}
        representatives = {**tables, **(representatives or {})}
    elif bounds:
        raise ValueError("set partitioning takes one number of planes, or else a chain")
    return _native.partition_labeling(points, _steps(chain, representatives or {}))


def _steps(
    chain: Sequence[ArrayLike], representatives: Mapping[int, ArrayLike]
) -> list[tuple[list[list[int]], list[list[int]]]]:
    if strays := set(representatives) - set(range(len(chain))):
        raise ValueError(f"the chain has the steps 0 to {len(chain) - 1}, not {strays.pop()}")
    tables = {
        step: _integer_rows(rows, "representatives") for step, rows in representatives.items()
    }
    return [
        (_integer_rows(lattice, "a lattice of the chain"), tables.get(step, []))
        for step, lattice in enumerate(chain)
    ]


@remembered
def _custom_scheme(*parts: Any) -> Scheme:
    return Scheme._from_catalog(_native.Scheme(*parts), "custom", {})


class Scheme(_native.Scheme, ArrayCoding):
    """A labeled constellation with one code for each level. Levels past `codes` are uncoded.

    `check` ends each frame in a CRC-32. `ball_radius2` and `ball_default` are the paper's R² and r.
    A scheme from scheme() can be built again from its `name` and `options`. Any scheme can be
    copied and pickled.
    """

    def __init__(
        self,
        labels: Labeling,
        codes: Sequence[Code] = (),
        *,
        check: bool = False,
        ball_radius2: int | None = None,
        ball_default: float = 20.0,
        name: str = "custom",
    ) -> None:
        parts = labels, list(codes), check, ball_radius2, ball_default
        super().__init__(*parts)
        remember(self, Recipe.of(_custom_scheme.__name__, *parts))
        self.name = name
        self.options: dict[str, Any] = {}

    def llr(
        self,
        samples: ArrayLike,
        snr_db: ArrayLike,
        level: int = 0,
        earlier: ArrayLike | None = None,
        mode: str = "best",
        *,
        priors: ArrayLike | None = None,
    ) -> NDArray[np.float32]:
        """The llr block's values, one row a point. `snr_db` may have a value for each sample.

        `earlier` has the bits of all lower levels, frozen ones too. With `priors`, LLRs in the
        result's shape, it gives extrinsic LLRs. A batch of the shape (..., samples) gives
        (..., points, bits).
        """
        one = functools.partial(super().llr, level=level, mode=mode)
        return batch_llrs(one, samples, snr_db, earlier=earlier, priors=priors)

    @classmethod
    def _from_catalog(cls, built: _native.Scheme, name: str, options: dict[str, Any]) -> Scheme:
        scheme = cls.__new__(cls)
        _native.Scheme.__init__(scheme, built)
        scheme.name, scheme.options = name, options
        return scheme

    @classmethod
    def _like(cls, model: Scheme) -> Scheme:
        twin = cls._from_catalog(model, model.name, {})
        remember(twin, vars(model)["_recipe"])
        return twin

    @classmethod
    def _from_recipe(cls, recipe: Recipe) -> Scheme:
        return cls._like(follow(recipe))

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_recipe, (vars(self)["_recipe"],), self.__getstate__()

    def __copy__(self) -> Scheme:
        twin = self._like(self)
        vars(twin).update(self.__getstate__())
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Scheme:
        twin = self._like(self)
        vars(twin).update(copy.deepcopy(self.__getstate__(), memo))
        return twin

    def _code(self, level: int | None) -> Code:
        if level is not None and not 0 <= level < len(self.codes):
            raise ValueError(f"{self.name} has the levels 0 to {len(self.codes) - 1}, not {level}")
        return self.codes[self.active_levels[0] if level is None else level]

    def encoder(self, level: int | None = None) -> fec.generic_encoder:
        """For the stock FEC Encoder. By default that of the first level that is not frozen."""
        return self._code(level).encoder()

    def decoder(self, level: int | None = None) -> fec.generic_decoder:
        """For the stock FEC Decoder, which then takes true LLRs."""
        return self._code(level).decoder()

    def __str__(self) -> str:
        """Companion shows this on each block, in little room."""
        return self.name

    def __repr__(self) -> str:
        return f"<Scheme {self.name}: {self.rate:.3f} bits a symbol>"
