# SPDX-License-Identifier: GPL-3.0-or-later
"""An address with its settings, and the table of the kinds of address."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..modem.audio import DEFAULT_RATE
from ..modem.profiles import VOICE_NAMES, Profile, signal_of
from . import recordings
from .byte_streams import STANDARD
from .clock import HOST_CLOCK, Clock
from .recordings.sigmf_files import is_sigmf
from .sample_formats import MAIN_NAMES
from .sample_io import ProfileNote, SampleReader, SampleWriter
from .soapy.settings import Gain
from .sound.keying import Keying

_MOST_PPM = 1000


class EndpointKind:
    """What is known before it opens. Its readers and writers tell their duplex and block size."""

    prefixes: tuple[str, ...]  # of its addresses
    formats: tuple[str, ...] = ()  # that --format may name

    # It has a sample clock, so it may choose another rate than was asked, and waits for nobody.
    is_real_time = False
    is_tuned = False  # it needs a frequency, and takes a gain, an antenna and corrections
    limits_peaks = False  # and not the mean power
    is_sound = False  # it carries audio, so it needs to be told the profile
    is_stored = False  # its address is a path, and no answer comes back

    @property
    def syntax(self) -> str:
        """Its addresses, for messages."""
        return " or ".join(self.prefixes)

    @property
    def description(self) -> str:
        """The same as a noun."""
        return self.syntax

    def open_reader(self, endpoint: "Endpoint") -> SampleReader:
        raise ValueError(f"{endpoint.address} gives no samples")

    def open_writer(self, endpoint: "Endpoint") -> SampleWriter:
        raise ValueError(f"{endpoint.address} takes no samples")


KINDS: list[EndpointKind] = []  # kinds.py adds ours


def kind_of(address: str) -> EndpointKind:
    """Recordings take every address that no other kind does."""
    fitting = (kind for kind in KINDS if address.startswith(kind.prefixes))
    return min(fitting, key=lambda kind: "" in kind.prefixes)


@dataclass(frozen=True)
class Endpoint:
    """An address with its settings, which `SoapySettings` and `Keying` describe.

    One that carries audio sends only with a profile: see `with_profile`.
    """

    address: str
    rate: float | None = None
    frequency: float | None = None
    gain: Gain | None = None
    antenna: str | None = None
    timeout: float = 30.0
    format: str | None = None
    ppm: float | None = None
    dc_removal: bool | None = None
    clock: Clock = HOST_CLOCK
    profile_note: ProfileNote | None = None  # for audio, and for a target that keeps metadata
    keying: Keying = dataclasses.field(default_factory=Keying)
    may_lag: bool = False  # no answer is awaited, so a sound card gets a long queue

    def __post_init__(self) -> None:
        object.__setattr__(self, "format", recordings.checked_format(self.format))
        kind = self.kind
        if self.path and not (self.format or recordings.is_recording(self.path)):
            others = ", ".join(other.description for other in KINDS if other is not kind)
            raise ValueError(
                f"'{self.address}' is not {others}, - or "
                f"a file ending in .{', .'.join(MAIN_NAMES)}, .wav or .sigmf-meta; for any other "
                "name give --format"
            )
        if self.format and self.format not in kind.formats:
            raise ValueError(f"--format {self.format} is not for {self.address}")
        if self.format == recordings.AUDIO and self.path and is_sigmf(self.path):
            raise ValueError("--format audio is not for SigMF")
        if self.keying.ptt and not kind.is_sound:
            raise ValueError("--ptt is only for a sound card, as in --to audio:")
        if kind.is_sound and self.rate is None:
            object.__setattr__(self, "rate", DEFAULT_RATE)
        if kind.is_tuned and (self.rate is None or self.frequency is None):
            raise ValueError("a radio needs --rate and --frequency")
        if not kind.is_tuned and (self.gain is not None or self.antenna is not None):
            raise ValueError("--gain and --antenna are only for radios")
        if not kind.is_tuned and (self.ppm is not None or self.dc_removal is not None):
            raise ValueError("--ppm and --dc-removal are only for radios")
        if not abs(self.ppm or 0) <= _MOST_PPM:
            raise ValueError(f"the ppm must be from -{_MOST_PPM} to {_MOST_PPM}, not {self.ppm:g}")
        if self.rate is not None and not 0 < self.rate < math.inf:
            raise ValueError(f"the rate must be positive, not {self.rate:g}")
        gains = self.gain.values() if isinstance(self.gain, Mapping) else [self.gain]
        if not all(math.isfinite(value or 0) for value in (self.frequency, *gains)):
            raise ValueError("the frequency and the gain must be finite")
        if not self.timeout > 0:
            raise ValueError(f"the timeout must be positive, not {self.timeout:g}")

    @property
    def kind(self) -> EndpointKind:
        return kind_of(self.address)

    @property
    def path(self) -> Path | None:
        """That of a recording or a pipe, or None."""
        return Path(self.address) if self.kind.is_stored else None

    @property
    def has_voice_profile(self) -> bool:
        return self.profile_note is not None and self.profile_note.profile in VOICE_NAMES

    @property
    def takes_sound(self) -> bool:
        """Whether it gets audio as a target, as a WAV file does with a voice radio's profile."""
        if self.format or not self.path:
            return self.kind.is_sound or self.format == recordings.AUDIO
        return self.has_voice_profile and recordings.suffix_of(self.path) == recordings.WAV

    def with_profile(self, profile: Profile) -> "Endpoint":
        note = ProfileNote(profile.text, profile.at(None).bandwidth_hz)
        return dataclasses.replace(self, profile_note=note)

    def refuse_overlap(self, file: Path) -> None:
        if self.path and STANDARD not in (self.address, str(file)):
            for part in recordings.files_of(self.path):
                if part.exists() and file.exists() and part.samefile(file):
                    raise ValueError(f"{file} is both the file and the recording")

    @contextlib.contextmanager
    def writing(self) -> Iterator[SampleWriter]:
        """A writer whose samples have all gone when the context ends."""
        writer = self.open_writer()
        try:
            yield writer
        except BaseException:
            writer.close(flush=False)
            raise
        writer.close()

    def open_reader(self) -> SampleReader:
        return self.kind.open_reader(self)

    def open_writer(self) -> SampleWriter:
        if self.keying != Keying(callsign=self.keying.callsign) and not self.takes_sound:
            raise ValueError("--lead, --tail and --ptt-limit are only for audio")
        if self.keying.callsign and not (self.takes_sound or self.kind.is_tuned):
            raise ValueError("--callsign is only for audio and for radios")
        return self.kind.open_writer(self)


def default_shaping(target: Endpoint, profile: Profile) -> str:
    pays = signal_of(profile).traits.peak_backoff_db is not None
    return "peak" if (target.kind.limits_peaks or target.takes_sound) and pays else "power"
