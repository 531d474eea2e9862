"""The 32 bits by which a frame's header names its scheme."""

import functools
import zlib
from collections.abc import Iterable

from .._native import constellation_names
from ..catalog import KINDS, scheme
from ..design import Scheme

# These change how a frame is decoded, not what is sent.
_RECEIVER_OPTIONS = {"iterations", "arithmetic", "ball_radius2", "ball_default"}


@functools.cache
def names_by_id() -> dict[int, str]:
    """Every name that a receiver learns from a header alone."""
    names = (
        f"{shape}-{kind}{ending}"
        for shape in constellation_names()
        for kind in KINDS
        for ending in ("", "-uncoded")
    )
    return {zlib.crc32(name.encode()): name for name in names}


def scheme_id(design: Scheme) -> int:
    by_name = zlib.crc32(design.name.encode())
    if by_name in names_by_id() and design.options.keys() <= _RECEIVER_OPTIONS:
        return by_name
    sizes = [
        design.frame_samples,
        design.payload_bytes,
        *(size for code in design.codes for size in (code.length, code.information_bits)),
    ]
    return zlib.crc32(" ".join([design.name, *map(str, sizes)]).encode())


class SchemeFinder:
    """Finds an id's scheme among those given, and then in the catalog."""

    def __init__(self, given: Iterable[Scheme]) -> None:
        self._schemes: dict[int, Scheme] = {}
        for design in given:
            if self._schemes.setdefault(scheme_id(design), design) is not design:
                raise ValueError(
                    f"a header cannot tell two of the schemes called {design.name} apart: "
                    "give only one, or name them differently"
                )

    def __call__(self, wanted: int) -> tuple[Scheme | None, str]:
        if wanted not in self._schemes and wanted in names_by_id():
            self._schemes[wanted] = scheme(names_by_id()[wanted])
        design = self._schemes.get(wanted)
        return design, design.name if design else ""
