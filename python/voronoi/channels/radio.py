# SPDX-License-Identifier: GPL-3.0-or-later
"""Everything that lies between two radios, for the modem's samples."""

import dataclasses
import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gnuradio import gr

from .. import _native
from ..common.hier_block import HierBlock
from .channel import Channel, Samples, as_samples, whole_seed
from .multipath import Multipath

# Radio has these of Multipath's settings, and calls its profile `multipath`.
_LISTS = "delays_s", "powers_db", "taps"
_OF_MULTIPATH = "sample_rate", "doppler_hz", "k_db", "delay_scale", "spectrum", *_LISTS


@dataclasses.dataclass(frozen=True)
class Radio(Channel):
    """Two radios and the air between them. By default they are good ones.

    The SNR is that in the band, as `modem_rx` reports it, for a `modem_tx` with this `sps` and
    `backoff_db`. Other levels in dB are relative to the signal's mean power, and None leaves a
    fault out. Noise also comes before and after the signal, so the result is longer.

    A symbol lasts 1 / bandwidth.

    `multipath` names a profile of Multipath, and the settings after it are that channel's.
    """

    sps: float = 2
    backoff_db: float = 12
    carrier_offset: float = 0.02  # in bandwidths
    clock_ppm: float = 50  # positive if the receiver's clock is the faster
    phase_walk: float = 1e-3  # radians rms a symbol
    echo_db: float | None = None
    echo_symbols: float = 2.7  # how late it is; negative if early
    dc: complex = 0.01 - 0.02j  # of full scale
    bits: int = 12  # of both converters
    adc_gain_db: float = 0  # before the receiver's converter
    gain_db: float = 0  # after it
    saturation_db: float | None = None  # of a Rapp amplifier with p = 2
    tx_image_db: float | None = None  # from I/Q imbalance
    rx_image_db: float | None = None
    leak_db: float | None = None  # of the transmitter's carrier
    tone_db: float | None = None
    tone_offset: float = 0.2  # in bandwidths
    click_db: float | None = None
    click_symbols: float = 8000  # between two clicks, on average
    carrier_drift: float = 0  # Hz/s over the square of the bandwidth
    agc_step_db: float = 0
    agc_symbols: float = 20_000  # between two steps, on average
    multipath: str | None = None
    sample_rate: float | None = None
    doppler_hz: float | None = None
    k_db: float | None = None
    delay_scale: float = 1
    delays_s: tuple[float, ...] = ()
    powers_db: tuple[float, ...] = ()
    taps: tuple[complex, ...] = ()
    spectrum: str | None = None

    def __post_init__(self) -> None:
        for name in _LISTS:
            object.__setattr__(self, name, getattr(self.air, name, ()))
        self._settings(0).check()

    @functools.cached_property
    def air(self) -> Multipath | None:
        """Its multipath, whose gains() for the same seed are those at the output's samples."""
        settings = {name: getattr(self, name) for name in _OF_MULTIPATH}
        has_paths = any(settings[name] is not None and np.size(settings[name]) for name in _LISTS)
        if self.multipath is None and not (has_paths or self.doppler_hz or self.k_db is not None):
            return None
        return Multipath(self.multipath, **settings)

    def capacity(self, snr_db: float) -> float:
        if self.air is None:
            return super().capacity(snr_db)
        paths = self.air.paths
        return paths.capacity(snr_db, paths.carriers_hz(self.air.carriers, 1 / self.sps))

    def apply(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Samples:
        settings = self._settings(snr_db)
        return _native.radio_channel.apply(as_samples(samples), settings, whole_seed(seed))

    def block(self, snr_db: float, seed: int | None = None) -> "radio_channel":
        return radio_channel(snr_db, seed, **dataclasses.asdict(self))

    def _settings(self, snr_db: float) -> _native.RadioSettings:
        settings = _native.RadioSettings()
        settings.snr_db = _native.checked_snr_db(snr_db)
        if self.air is not None:
            settings.multipath = self.air.paths.settings()
        for name, value in dataclasses.asdict(self).items():
            if name == "multipath" or name in _OF_MULTIPATH:
                continue
            try:
                if value is not None or getattr(Radio, name) is not None:
                    setattr(settings, name, value)
            except TypeError:
                raise TypeError(f"{name} must be a number, not {value!r}") from None
        return settings


class radio_channel(HierBlock):
    """`channels.Radio` as a block. It takes the same settings, and all but `sps` can change."""

    def __init__(self, snr_db: float, seed: int | None = None, **settings: Any) -> None:
        self.radio, self._snr_db = Radio(**settings), snr_db
        self._model = _native.radio_channel(self.radio._settings(snr_db), whole_seed(seed))
        super().__init__("radio_channel", gr.sizeof_gr_complex, gr.sizeof_gr_complex, self._model)
        self.connect(self, self._model)

    def set(self, **settings: Any) -> None:
        radio = dataclasses.replace(self.radio, **settings)
        self._model.set(radio._settings(self._snr_db))
        self.radio = radio

    def response(self, frequencies_hz: ArrayLike) -> Samples:
        """The multipath's true gains at these frequencies, now."""
        return as_samples(self._model.response(np.ravel(frequencies_hz).tolist()))

    def set_snr_db(self, snr_db: float) -> None:
        self._model.set(self.radio._settings(snr_db))
        self._snr_db = snr_db

    def snr_db(self) -> float:
        return self._snr_db
