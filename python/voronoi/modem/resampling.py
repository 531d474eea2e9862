# SPDX-License-Identifier: GPL-3.0-or-later
"""A narrow signal in a wide band: stock filters between modem_tx and a far higher sample rate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from gnuradio import blocks, gr

from .profiles import Profile, signal_of

MOST_MODEM_SPS, MOST_SPS = 32, 4096

# All frequencies here are in bandwidths.
# The signal's half width, plus the carrier offset that the receiver accepts.
_PASS_EDGE = 1.4
_STOP_EDGE = 2.6
_LEAST_NARROW_SPS = 8

_STOP_DB = 90
_KAISER_BETA = 0.1102 * (_STOP_DB - 8.7)
# A stage's filter is short only while its factor is small.
_MOST_STAGE_FACTOR = 8
# With GNU Radio's default buffers, switching threads would cost more than filtering.
_BUFFER_SAMPLES = 1 << 16


def least_sps(profile: Profile) -> float:
    return signal_of(profile).traits.least_sps


@dataclass(frozen=True)
class Resampling:
    """For `sps` samples a hertz.

    Give modem_tx `modem_sps`, and connect the blocks of `up()` behind it. Up to 32 samples a hertz
    there are none. The filters hold back less than a frame's guard, so the end of a stream loses
    nothing.
    """

    profile: Profile
    sps: float

    def __post_init__(self) -> None:
        least = least_sps(self.profile)
        if not least <= self.sps <= MOST_SPS:
            raise ValueError(
                f"samples per hertz must be from {least:g} to {MOST_SPS}, not {self.sps:g}"
            )

    @property
    def factor(self) -> int:
        """The radio's samples for each of the modem's, which takes any fraction that remains."""
        if self.sps <= MOST_MODEM_SPS:
            return 1
        return 1 << math.floor(math.log2(self.sps / _LEAST_NARROW_SPS))

    @property
    def modem_sps(self) -> float:
        return self.sps / self.factor

    def up(self) -> list[gr.basic_block]:
        """The signal stays at the centre, and within full scale. "burst_len" is not rescaled."""
        if self.factor == 1:
            return []
        from gnuradio import analog  # few signals need these, which are slow to import
        from gnuradio import filter as filters

        stages = [
            filters.interp_fir_filter_ccf(factor, [factor * tap for tap in taps])
            for factor, taps in self._stages()
        ]
        # Between its samples a clipped signal overshoots, and some drivers would wrap that around.
        limiter = (
            blocks.vector_to_stream(gr.sizeof_float, 2),
            analog.rail_ff(-1, 1),
            blocks.stream_to_vector(gr.sizeof_float, 2),
        )
        return _buffered(*reversed(stages), *limiter)

    def around(self, shift: float) -> list[gr.basic_block]:
        """The way down to `modem_sps`, for the level of the band at `shift` bandwidths."""
        if self.factor == 1:
            return []
        from gnuradio import filter as filters

        first, *later = self._stages()
        return _buffered(
            filters.freq_xlating_fir_filter_ccf(*first, shift, self.sps),
            *(filters.fir_filter_ccf(*stage) for stage in later),
            filters.fir_filter_ccf(1, _low_pass(self.modem_sps, _STOP_EDGE)),
        )

    def _stages(self) -> Iterator[tuple[int, list[float]]]:
        """Each factor and its taps, from the radio's side."""
        rate, rest = self.sps, self.factor
        while rest > 1:
            factor = min(rest, _MOST_STAGE_FACTOR)
            yield factor, _low_pass(rate, rate / factor - _STOP_EDGE)
            rate, rest = rate / factor, rest // factor


def _low_pass(rate: float, stop_edge: float) -> list[float]:
    from gnuradio import filter as filters
    from gnuradio.fft import window

    cutoff, width = (_PASS_EDGE + stop_edge) / 2, stop_edge - _PASS_EDGE
    # firdes takes fewer taps than Kaiser's rule wants for the same attenuation.
    taps = filters.firdes.low_pass_2(
        1, rate, cutoff, width, 1.45 * _STOP_DB, window.WIN_KAISER, _KAISER_BETA
    )
    return list(taps)


def _buffered(*chain: gr.basic_block) -> list[gr.basic_block]:
    for block in chain:
        block.set_min_output_buffer(0, _BUFFER_SAMPLES)
    return list(chain)
