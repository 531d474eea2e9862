# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of air that `goodput --air` measures, and what other modems deliver there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..channels import Radio
from ..modem.profiles import Profile

# A fade can raise the signal too, so the receiver's converter needs room.
_FADING_ADC_GAIN_DB = -6


@dataclass(frozen=True)
class Air:
    title: str
    profile: Profile
    multipath: str | None
    doppler_hz: float | None
    # For each, the SNR in its own band and its bits a second for each hertz.
    peers: Mapping[str, Sequence[tuple[float, float]]]

    @property
    def radio(self) -> Radio:
        return Radio(
            sample_rate=Radio.sps * (self.profile.bandwidth_hz or 1),
            multipath=self.multipath,
            doppler_hz=self.doppler_hz,
            adc_gain_db=_FADING_ADC_GAIN_DB if self.multipath else 0,
        )


# docs/modem.md has the peers' sources.
AIRS = {
    "still": Air(
        "Still and flat, 1 MHz",
        Profile("direct", 1e6),
        None,
        None,
        {
            "DVB-S2X, ideal and without pilots": [(8.2, 2.51), (13.8, 4.01), (19.4, 5.62)],
            "modem73, in 2.4 kHz": [(11, 2.08), (21, 4.16), (31, 5.54)],
        },
    ),
    "moving": Air(
        "A moving car: EVA at 70 Hz, 1.25 MHz",
        Profile("multipath", 1.25e6),
        "eva",
        70,
        {"GNU Radio's OFDM blocks": [(25, 0.66)]},
    ),
    "city": Air("A city's echoes: ETU, 6.25 MHz", Profile("multipath", 6.25e6), "etu", None, {}),
    "hf": Air(
        "A poor HF path, 2.4 kHz",
        Profile("hf", 2400),
        "hf-poor",
        None,
        {
            "MIL-STD-188-110D, as required": [(14, 1.07), (23, 2.13)],
            "modem73": [(24, 0.77)],
        },
    ),
}
