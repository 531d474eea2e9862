# SPDX-License-Identifier: GPL-3.0-or-later
"""Everything that lies between two radios, for the modem's samples."""

import dataclasses
from typing import Any

from numpy.typing import ArrayLike

from gnuradio import gr

from .. import _native
from ..hier_block import HierBlock
from .channel import Channel, Samples, as_samples, whole_seed


@dataclasses.dataclass(frozen=True)
class Radio(Channel):
    """Two radios and the air between them. By default they are good ones.

    The SNR is that of a symbol, as `modem_rx` reports it, for a `modem_tx` with this `sps` and
    `backoff_db`. Other levels in dB are relative to the signal's mean power, and None leaves a
    fault out. Noise also comes before and after the signal, so the result is longer.
    """

    sps: float = 2
    backoff_db: float = 12
    carrier_offset: float = 0.02  # in symbol rates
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
    tone_offset: float = 0.2  # in symbol rates
    click_db: float | None = None
    click_symbols: float = 8000  # between two clicks, on average
    carrier_drift: float = 0  # Hz/s over the square of the symbol rate
    agc_step_db: float = 0
    agc_symbols: float = 20_000  # between two steps, on average

    def __post_init__(self) -> None:
        self._settings(0).check()

    def apply(self, samples: ArrayLike, snr_db: float, seed: int | None = None) -> Samples:
        return _native.through_radio(as_samples(samples), self._settings(snr_db), whole_seed(seed))

    def block(self, snr_db: float, seed: int | None = None) -> "radio_channel":
        return radio_channel(snr_db, seed, **dataclasses.asdict(self))

    def _settings(self, snr_db: float) -> _native.RadioSettings:
        settings = _native.RadioSettings()
        settings.snr_db = _native.checked_snr_db(snr_db)
        for name, value in dataclasses.asdict(self).items():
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

    def set_snr_db(self, snr_db: float) -> None:
        self._model.set(self.radio._settings(snr_db))
        self._snr_db = snr_db

    def snr_db(self) -> float:
        return self._snr_db
