# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep measures, and how results files and cluster workers recognize it."""

import functools
import hashlib
import json
import pickle
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..channels import Awgn, Channel, ChannelLike, Radio, as_channel
from ..channels.names import is_built_in, name_of
from ..modem.blocks import modem_tx
from ..schemes import catalog
from ..schemes.catalog import AnyScheme, as_any_scheme
from ..schemes.design import Scheme
from ..schemes.pas import Pas

MODES = ("best", "paper")

Schemes = AnyScheme | str | Iterable[AnyScheme | str]

_PROBE_SNR_DB = 20.0


@dataclass(frozen=True, eq=False)
class SimulatedLink:
    """A scheme with its channel and the settings of its receiver.

    Through a Radio the link is the whole modem, and its frames are the modem's.
    """

    scheme: AnyScheme
    mode: str = "best"
    estimate_noise: bool = False
    channel: Channel = field(default_factory=Awgn)

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise ValueError(f"mode is 'best' or 'paper', not {self.mode!r}")

    @functools.cached_property
    def _sizes(self) -> tuple[list[int], int]:
        if not isinstance(self.channel, Radio):
            return payload_bits(self.scheme), self.scheme.frame_samples
        sender = modem_tx(catalog.as_scheme(self.scheme), self.channel.sps, allow_errors=True)
        return [8 * sender.frame_bytes], round(sender.frame_samples / self.channel.sps)

    @property
    def level_bits(self) -> list[int]:
        """Each level's share of a frame's payload. The modem's frames count as one level."""
        return self._sizes[0]

    @property
    def frame_samples(self) -> int:
        return self._sizes[1]

    @property
    def payload_bytes(self) -> int:
        return sum(self.level_bits) // 8

    @property
    def rate(self) -> float:
        return 8 * self.payload_bytes / self.frame_samples

    @functools.cached_property
    def description(self) -> dict[str, Any]:
        """Everything that decides the counts, as JSON values."""
        scheme = self.scheme
        # Sweeps from before iterative demapping lack the key, and so are not carried on.
        iterates = self.mode == "best" and isinstance(scheme, Scheme) and scheme.is_interleaved(0)
        return {
            **({"demaps_again": True} if iterates and not isinstance(self.channel, Radio) else {}),
            "scheme": scheme.name,
            "options": _options(scheme),
            "mode": self.mode,
            "estimate_noise": bool(self.estimate_noise),
            "channel": name_of(self.channel),
            "rate": self.rate,
            "level_bits": self.level_bits,
            "fingerprint": _fingerprint(scheme, with_decoders=not self._is_named()),
        }

    @functools.cached_property
    def record(self) -> dict[str, Any]:
        """The description for a results file, which must notice that a user's channel changed."""
        if is_built_in(self.channel):
            return self.description
        data = np.packbits(_probe_bits(8, self.scheme.payload_bytes))
        probe = self.scheme.encode(data, scramble=False)
        hashes = {_hash(*self.channel.observe(probe.copy(), _PROBE_SNR_DB, 0)) for _ in range(2)}
        return self.description | {
            "channel_fingerprint": hashes.pop() if len(hashes) == 1 else None
        }

    def _is_named(self) -> bool:
        """Whether the scheme's name and options say all about it."""
        if "codes" in self.scheme.options:
            return False
        try:
            twin = catalog.scheme(self.scheme.name, **_options(self.scheme))
        except ValueError:
            return False
        return _fingerprint(twin) == _fingerprint(self.scheme)

    def packed(self, dumps: Callable[[Any], bytes] = pickle.dumps) -> bytes:
        """For unpack() in another process."""
        return dumps((self.scheme, self.mode, self.estimate_noise, self.channel, self.description))


def links_of(
    schemes: Schemes, mode: str, estimate_noise: bool, channel: ChannelLike = "awgn"
) -> list[SimulatedLink]:
    """One link for each distinct scheme."""
    listed = [schemes] if isinstance(schemes, AnyScheme | str) else schemes
    channel = as_channel(channel)
    links = [
        SimulatedLink(as_any_scheme(scheme), mode, estimate_noise, channel) for scheme in listed
    ]
    if not links:
        raise ValueError("give at least one scheme")
    return list({json.dumps(link.description): link for link in links}.values())


@functools.lru_cache(maxsize=64)
def unpack(packed: bytes) -> SimulatedLink:
    *parts, wanted = pickle.loads(packed)
    link = SimulatedLink(*parts)
    if link.description != wanted:
        raise ValueError(
            f"a worker builds another {link.scheme.name}; install one gr-voronoi on all"
        )
    return link


def payload_bits(scheme: AnyScheme) -> list[int]:
    """Each level's share of a frame's payload. A check takes the last information bits."""
    ends = np.cumsum([scheme.information_bits(level) for level in range(len(scheme.codes))])
    shares: list[int] = np.diff(np.minimum(ends, 8 * scheme.payload_bytes), prepend=0).tolist()
    return shares


def _options(scheme: AnyScheme) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        return getattr(value, "name", str(value))

    options: dict[str, Any] = json.loads(json.dumps(scheme.options, default=plain, sort_keys=True))
    return options


def _probe_bits(rows: int, columns: int) -> NDArray[np.uint8]:
    return (np.random.PCG64(0).random_raw((rows, columns)) & 1).astype(np.uint8)


def _hash(*arrays: ArrayLike) -> str:
    return hashlib.sha256(b"".join(np.asarray(part).tobytes() for part in arrays)).hexdigest()[:16]


def _fingerprint(scheme: AnyScheme, with_decoders: bool = False) -> str:
    """A hash of what the parts do, since a custom scheme's name says nothing of them."""
    if isinstance(scheme, Pas):
        digest = hashlib.sha256(repr((scheme.composition, scheme.bit_order)).encode())
    else:
        settings = scheme.has_check, scheme.ball_radius2, scheme.ball_default
        digest = hashlib.sha256(repr(settings).encode())
        bits = _probe_bits(64, scheme.constellation.bits)
        digest.update(scheme.labeling.modulate(bits).tobytes())
    for code in scheme.codes:
        digest.update(code.name.encode())
        if code.is_frozen or code.is_uncoded:
            continue
        digest.update(code.encode(_probe_bits(1, code.information_bits)).tobytes())
        if with_decoders:
            for part in code.decode(3.0 * _probe_bits(1, code.length) - 1.5):
                digest.update(part.tobytes())
    return digest.hexdigest()[:16]
