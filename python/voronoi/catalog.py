"""Schemes by name."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._native import Code, Constellation, Labeling
from .codes import Rate, dvbs2_code, rate_name
from .design import Scheme, constellation, labeling

KINDS = ("hybrid", "gray", "sp", "reliable")

PAPER_SCHEMES = (
    *(
        name
        for bits in (6, 8, 10, 12)
        for name in (
            f"leech-{12 * bits}-hybrid",
            f"e8-{4 * bits}-hybrid",
            f"qam-{2**bits}-hybrid",
            f"e8-{4 * bits}-gray",
            f"qam-{2**bits}-gray",
        )
    ),
    "qam-256-sp",
    "e8-48-sp",
    "bw16-92-hybrid",
    "tdhq-92-hybrid",
    "bw16-92-gray",
    "tdhq-92-gray",
)

TRELLIS_SCHEMES = tuple(f"trellis-{bits}-hybrid" for bits in range(5, 14))

RELIABLE_SCHEMES = (
    *(f"trellis-{bits}-reliable" for bits in range(5, 14)),
    *(f"leech-{12 * bits}-reliable" for bits in (6, 8, 10, 12)),
    *(f"e8-{4 * bits}-reliable" for bits in (6, 8, 10, 12)),
    *(f"qam-{2**bits}-reliable" for bits in (4, 6, 8, 10, 12)),
)

# The paper's rates, by bits a sample. With fewer uncoded bits to dilute its errors, the coded level
# must work at less noise, so it can have a higher rate.
_HYBRID_RATES = ((11.5, "2/5"), (9.5, "1/2"), (8, "3/5"), (6, "2/3"), (0, "3/4"))
_PARTITION_RATES = {2: ("1/3", "8/9"), 4: ("0", "4/5"), 8: ("0", "0", "4/5"), 16: ("0", "0", "4/5")}
_RELIABLE_RATES = ("1/4", "9/10")


def scheme_names() -> list[str]:
    """The schemes that menus offer. scheme() also takes any other constellation's name."""
    return [*PAPER_SCHEMES, *TRELLIS_SCHEMES, *RELIABLE_SCHEMES]


def _split(name: str) -> tuple[str, str, bool]:
    """The constellation, the kind and whether the link is uncoded."""
    match = re.fullmatch(rf"([a-z0-9]+)-(\d+)-({'|'.join(KINDS)})(-uncoded)?", name)
    families = {known.split("-")[0] for known in _native.constellation_names()}
    if match and match[1] in families and not (match[3] == "reliable" and match[4]):
        return f"{match[1]}-{match[2]}", match[3], bool(match[4])
    raise ValueError(
        f"there is no scheme {name[:60]!r}{_nearest(name)} "
        f"Names are CONSTELLATION-{'|'.join(KINDS)}; `gr-voronoi schemes` lists them."
    )


def _nearest(name: str) -> str:
    close = difflib.get_close_matches(name[:60], scheme_names(), n=3, cutoff=0.4)
    return f"; did you mean {', '.join(close)}?" if close else "."


def _default_rates(kind: str, labels: Labeling, frame: str) -> list[str]:
    points = labels.constellation
    bits_a_sample = 2 * points.bits / points.dimension
    rates: Sequence[str]
    if kind == "gray":
        rates = ["8/9" if bits_a_sample <= 6 else "9/10"]
    elif kind == "reliable":
        rates = _RELIABLE_RATES
    elif labels.planes != 1:
        raise ValueError("with other planes than 1, give code_rates: one for each coded level")
    elif kind == "sp":
        rates = _PARTITION_RATES[points.dimension]
    else:
        rates = [next(rate for least, rate in _HYBRID_RATES if bits_a_sample >= least)]
    return ["8/9" if (rate, frame) == ("9/10", "short") else rate for rate in rates]


def _listed(rates: Rate | Sequence[Rate]) -> list[str]:
    if isinstance(rates, str):
        rates = rates.replace(",", " ").split()
    if isinstance(rates, Sequence) and not rates:
        raise ValueError("code_rates is empty; an uncoded level has the rate 1")
    return [rate_name(rate) for rate in (rates if isinstance(rates, Sequence) else [rates])]


def _reliable_labels(points: Constellation) -> Labeling:
    if points.max_planes < 2:
        raise ValueError(
            f"{points.name} is too small for the two coded levels of a reliable scheme"
        )
    return labeling(points, "hybrid", planes=(1, 2, 3)[: points.max_planes])


def _outer_code(labels: Labeling, codes: list[Code]) -> list[Code]:
    """A BCH code for the level above two LDPC-coded ones, where about one frame in 20 has an error.

    On a third plane such an error is one bit. Where the constellation has no third plane it flips
    several bits of the top level, which then needs a stronger code.
    """
    if len(labels.level_bits) <= 2 or len(codes) != 2:
        return []
    bits = Scheme(labels, codes).coded_bits(2)
    words = next(words for words in range(1, bits) if bits % words == 0 and bits // words < 1 << 16)
    return [_native.bch_code(bits // words, 32 if labels.is_top(2) else 4)]


def scheme(
    name: str,
    *,
    code_rates: Rate | Sequence[Rate] | None = None,
    codes: Sequence[Code] | None = None,
    frame: str = "normal",
    iterations: int | None = None,
    arithmetic: str = "fixed",
    planes: int | Sequence[int] | None = None,
    states: int | None = None,
    offset: ArrayLike | None = None,
    ball_radius2: int | None = None,
    ball_default: float = 20.0,
) -> Scheme:
    """The scheme CONSTELLATION-gray, -hybrid, -sp or -reliable, with "-uncoded" for no codes.

    `code_rates` has a DVB-S2 rate, 0 (frozen) or 1 (uncoded) for each level from the first; `codes`
    has code objects instead. `frame`, `iterations` and `arithmetic` go to dvbs2_code(), `planes` to
    labeling(), `states` and `offset` to constellation(), and the ball's parameters to Scheme.
    """
    given = dict(locals())
    if not isinstance(name, str):
        raise TypeError(f"a scheme's name is a string such as 'leech-72-hybrid', not {name!r}")
    name = name.strip().lower()
    shape, kind, is_uncoded = _split(name)
    if (code_rates is not None) + (codes is not None) + is_uncoded > 1:
        raise ValueError("give only one of code_rates, codes and a name that ends in -uncoded")
    try:
        points = constellation(shape, offset=offset, states=states)
    except ValueError as error:
        if shape in _native.constellation_names():
            raise
        raise ValueError(f"{error}{_nearest(name)}") from None

    if kind != "reliable":
        labels = labeling(points, kind, planes=planes)
    elif planes is None:
        labels = _reliable_labels(points)
    else:
        raise ValueError("a reliable scheme chooses its own planes")

    if codes is None and not is_uncoded:
        rates = _default_rates(kind, labels, frame) if code_rates is None else _listed(code_rates)
        if iterations is None:
            # Few frames need more than 50, but those few are the frame error rate.
            iterations = 100 if kind == "reliable" else 50
        trivial = {"0": _native.frozen(), "1": _native.uncoded()}
        codes = [
            trivial.get(rate) or dvbs2_code(rate, frame, iterations, arithmetic) for rate in rates
        ]
    chosen = list(codes or [])
    if kind == "reliable":
        chosen += _outer_code(labels, chosen)

    result = Scheme(
        labels,
        chosen,
        check=kind == "reliable",
        ball_radius2=ball_radius2,
        ball_default=ball_default,
        name=name,
    )
    result.options = _changed(given)
    return result


def _changed(arguments: dict[str, Any]) -> dict[str, Any]:
    defaults = scheme.__kwdefaults__ or {}
    return {
        key: arguments[key]
        for key, default in defaults.items()
        if arguments[key] is not None and (default is None or arguments[key] != default)
    }


def as_scheme(design: Scheme | str) -> Scheme:
    return design if isinstance(design, Scheme) else scheme(design)
