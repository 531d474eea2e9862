# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter and the receiver: the low-level blocks, wired as a scheme says."""

from gnuradio import gr

from .. import _native
from ..common.hier_block import HierBlock
from .catalog import as_scheme
from .codes import encoder_block
from .design import Scheme


class transmitter(HierBlock):
    """Packed bytes to complex samples of unit mean power.

    The last frame is padded, which the receiver undoes, and tags move to the first sample of their
    frame. Without `scramble`, the power depends on the data.
    """

    def __init__(self, scheme: Scheme | str, scramble: bool = True) -> None:
        self.scheme = as_scheme(scheme)
        mapper = _native.mapper(self.scheme)
        super().__init__("voronoi_transmitter", gr.sizeof_char, gr.sizeof_gr_complex, mapper)
        splitter = _native.level_splitter(self.scheme, scramble)
        self.connect(self, splitter)
        for port, level in enumerate(self.scheme.active_levels):
            code = self.scheme.codes[level]
            stages = [] if code.is_uncoded else [encoder_block(code)]
            if self.scheme.is_interleaved(level):
                stages.append(_native.interleaver(code.length))
            self.connect((splitter, port), *stages, (mapper, port))


class receiver(HierBlock):
    """Complex samples, aligned to frames and with unit signal power, to packed bytes.

    With no `snr_db` it estimates the noise from each frame. `mode` is "best" or "paper". Each
    frame's first byte is tagged "iterations", "converged", "snr_db" and, if the scheme has a check,
    "frame_good". The "stats" message port publishes running totals after each frame.

    Input 1 may stay unconnected. It takes each sample's SNR in dB, in place of `snr_db`.
    """

    def __init__(
        self,
        scheme: Scheme | str,
        snr_db: float | None = None,
        mode: str = "best",
        threads: int = 1,
        scramble: bool = True,
    ) -> None:
        self.scheme = as_scheme(scheme)
        self._decoder = _native.multistage_decoder(self.scheme, snr_db, mode, threads)
        merger = _native.level_merger(self.scheme, scramble)
        inputs = [gr.sizeof_gr_complex, gr.sizeof_float]
        super().__init__("voronoi_receiver", inputs, gr.sizeof_char, merger)
        for port in range(len(inputs)):
            self.connect((self, port), (self._decoder, port))
        for port in range(len(self.scheme.active_levels)):
            self.connect((self._decoder, port), (merger, port))
        _native.forward_messages(merger, "stats", self.to_basic_block())

    def status_text(self) -> str:
        """A line on the frames so far, for a label in a window."""
        return str(self._last.status_text())

    def set_snr_db(self, snr_db: float | None) -> None:
        self._decoder.set_snr_db(snr_db)

    def snr_db(self) -> float | None:
        return self._decoder.snr_db()
