# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep measures, and how results files and cluster workers recognize it."""

from __future__ import annotations

import functools
import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import catalog
from ..catalog import as_scheme
from ..channels import Awgn, Channel
from ..design import Scheme

MODES = ("best", "paper")

Schemes = Scheme | str | Iterable[Scheme | str]


@dataclass(frozen=True, eq=False)
class Link:
    """A scheme with its channel and the settings of its receiver."""

    scheme: Scheme
    mode: str = "best"
    estimate_noise: bool = False
    channel: Channel = field(default_factory=Awgn)

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise ValueError(f"mode is 'best' or 'paper', not {self.mode!r}")

    @functools.cached_property
    def description(self) -> dict[str, Any]:
        """Everything that decides the counts, as JSON values."""
        scheme = self.scheme
        return {
            "scheme": scheme.name,
            "options": _options(scheme),
            "mode": self.mode,
            "estimate_noise": bool(self.estimate_noise),
            "rate": scheme.rate,
            "level_bits": payload_bits(scheme),
            "fingerprint": _fingerprint(scheme, with_decoders=not self.is_named),
        }

    @functools.cached_property
    def is_named(self) -> bool:
        """Whether another process can build the scheme from its name and options."""
        if "codes" in self.scheme.options:
            return False
        try:
            twin = catalog.scheme(self.scheme.name, **_options(self.scheme))
        except ValueError:
            return False
        return _fingerprint(twin) == _fingerprint(self.scheme)


def links_of(schemes: Schemes, mode: str, estimate_noise: bool) -> list[Link]:
    """One link for each distinct scheme."""
    listed = [schemes] if isinstance(schemes, Scheme | str) else schemes
    links = [Link(as_scheme(scheme), mode, estimate_noise) for scheme in listed]
    if not links:
        raise ValueError("give at least one scheme")
    return list({json.dumps(link.description): link for link in links}.values())


@functools.lru_cache(maxsize=64)
def rebuild(description: str) -> Link:
    """The link of a description in JSON, in another process."""
    wanted = json.loads(description)
    scheme = catalog.scheme(wanted["scheme"], **wanted["options"])
    link = Link(scheme, wanted["mode"], wanted["estimate_noise"])
    if link.description != wanted:
        raise ValueError(f"a worker builds another {scheme.name}; install one gr-voronoi on all")
    return link


def payload_bits(scheme: Scheme) -> list[int]:
    """Each level's share of a frame's payload. A check takes the last information bits."""
    ends = np.cumsum([scheme.information_bits(level) for level in range(len(scheme.codes))])
    shares: list[int] = np.diff(np.minimum(ends, 8 * scheme.payload_bytes), prepend=0).tolist()
    return shares


def _options(scheme: Scheme) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        return getattr(value, "name", str(value))

    options: dict[str, Any] = json.loads(json.dumps(scheme.options, default=plain, sort_keys=True))
    return options


def _probe_bits(rows: int, columns: int) -> NDArray[np.uint8]:
    return (np.random.PCG64(0).random_raw((rows, columns)) & 1).astype(np.uint8)


def _fingerprint(scheme: Scheme, with_decoders: bool = False) -> str:
    """A hash of what the parts do, since a custom scheme's name says nothing of them."""
    settings = scheme.has_check, scheme.ball_radius2, scheme.ball_default
    digest = hashlib.sha256(repr(settings).encode())
    digest.update(scheme.labeling.modulate(_probe_bits(64, scheme.constellation.bits)).tobytes())
    for code in scheme.codes:
        digest.update(code.name.encode())
        if code.is_frozen or code.is_uncoded:
            continue
        digest.update(code.encode(_probe_bits(1, code.information_bits)).tobytes())
        if with_decoders:
            for part in code.decode(3.0 * _probe_bits(1, code.length) - 1.5):
                digest.update(part.tobytes())
    return digest.hexdigest()[:16]
