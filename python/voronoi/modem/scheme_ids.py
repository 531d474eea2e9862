# SPDX-License-Identifier: GPL-3.0-or-later
"""The 32 bits by which a frame's header names its scheme."""

import zlib
from collections import Counter
from collections.abc import Sequence

from .. import _native
from ..schemes.design import Scheme

# These change how a frame is decoded, not what is sent.
_RECEIVER_OPTIONS = {"iterations", "arithmetic", "ball_radius2", "ball_default"}


def scheme_id(scheme: Scheme) -> int:
    return _native.modem_scheme_id(scheme, scheme.name)


def _first_release_ids(scheme: Scheme) -> list[int]:
    """What release 0.1.0 may have sent, which did not tell schemes of one name and size apart."""
    sizes = [
        scheme.frame_samples,
        scheme.payload_bytes,
        *(size for code in scheme.codes for size in (code.length, code.information_bits)),
    ]
    texts = [" ".join([scheme.name, *map(str, sizes)])]
    if scheme.options.keys() <= _RECEIVER_OPTIONS:
        texts.append(scheme.name)
    return [zlib.crc32(text.encode()) for text in texts]


def schemes_by_id(schemes: Sequence[Scheme]) -> dict[int, tuple[_native.Scheme, str]]:
    """Under their ids, and under those of 0.1.0 that are not ambiguous. The first one wins."""
    current = {scheme_id(scheme): scheme for scheme in reversed(schemes)}
    earlier = [(old, scheme) for scheme in current.values() for old in _first_release_ids(scheme)]
    claims = Counter(old for old, _ in earlier)
    known = {old: scheme for old, scheme in earlier if claims[old] == 1} | current
    return {number: (scheme, scheme.name) for number, scheme in known.items()}
