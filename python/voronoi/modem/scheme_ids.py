# SPDX-License-Identifier: GPL-3.0-or-later
"""The 32 bits by which a frame's header names its scheme."""

import functools
import zlib
from collections import Counter
from collections.abc import Sequence

from .. import _native
from ..design import Scheme

# These change how a frame is decoded, not what is sent.
_RECEIVER_OPTIONS = {"iterations", "arithmetic", "ball_radius2", "ball_default"}


@functools.cache
def names_by_id() -> dict[int, str]:
    """Every name that a receiver learns from a header alone."""
    return {zlib.crc32(name.encode()): name for name in _native.possible_scheme_names()}


def scheme_id(scheme: Scheme) -> int:
    return _native.modem_scheme_id(scheme, scheme.name)


def legacy_scheme_id(scheme: Scheme) -> int:
    """What release 0.1.0 sent, which did not tell schemes of the same name and sizes apart."""
    by_name = zlib.crc32(scheme.name.encode())
    if by_name in names_by_id() and scheme.options.keys() <= _RECEIVER_OPTIONS:
        return by_name
    sizes = [
        scheme.frame_samples,
        scheme.payload_bytes,
        *(size for code in scheme.codes for size in (code.length, code.information_bits)),
    ]
    return zlib.crc32(" ".join([scheme.name, *map(str, sizes)]).encode())


def sent_scheme_id(scheme: Scheme, wire_format: int) -> int:
    """A receiver of release 0.1.0 knows a custom scheme only by its legacy id."""
    number = scheme_id(scheme)
    return legacy_scheme_id(scheme) if wire_format == 1 and number not in names_by_id() else number


def schemes_by_id(schemes: Sequence[Scheme]) -> dict[int, tuple[_native.Scheme, str]]:
    """Under their ids, and their legacy ids where those are not ambiguous. The first one wins."""
    current = {scheme_id(scheme): scheme for scheme in reversed(schemes)}
    claims = Counter(map(legacy_scheme_id, current.values()))
    legacy = {old: scheme for scheme in schemes if claims[old := legacy_scheme_id(scheme)] <= 1}
    return {number: (scheme, scheme.name) for number, scheme in (legacy | current).items()}
