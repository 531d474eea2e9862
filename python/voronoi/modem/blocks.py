# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's transmitter and receiver."""

import textwrap
from collections.abc import Sequence

from gnuradio import blocks, gr

from .. import _native
from ..catalog import as_scheme
from ..design import Scheme
from ..link import _Link
from .scheme_ids import scheme_id, schemes_by_id

SchemeLike = Scheme | str

# The signal is nearly Gaussian. At 12 dB, one sample in about 10^7 reaches full scale.
DEFAULT_BACKOFF_DB = 12.0

# A radio must be read without pause, also while the receiver builds a scheme that it has just met.
_RESERVE_SAMPLES = 1 << 21

# A radio must also be fed while the transmitter encodes its next frame.
_OUTPUT_SAMPLES = 1 << 18


class modem_tx(_Link):
    """Bytes, as a stream or as PDUs on the port "pdus", to samples for a radio.

    The mean power is `backoff_db` below 1, and no real or imaginary part leaves [-1, 1]. A stream
    goes out whenever it fills a frame (`frame_bytes`, which become `frame_samples`) and when it
    ends. A PDU of up to `max_pdu_bytes` goes out at once as one frame. A frame's first sample has
    the tags of its bytes, the metadata of its PDU and "burst_len". `tail` symbols of silence follow
    the end of the stream and the last waiting PDU, to push them through filters downstream.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        sps: float = 2,
        backoff_db: float = DEFAULT_BACKOFF_DB,
        tail: int = _native.default_modem_tail,
    ) -> None:
        self.scheme = as_scheme(scheme)
        self._sender = _native.modem_transmitter(
            self.scheme, scheme_id(self.scheme), sps, backoff_db, tail
        )
        super().__init__("modem_tx", gr.sizeof_char, gr.sizeof_gr_complex, self._sender)
        self.connect(self, self._sender)
        _native.accept_messages(self.to_basic_block(), "pdus", self._sender)
        self.frame_bytes = self._sender.frame_bytes()
        self.frame_samples = self._sender.frame_samples()
        self.max_pdu_bytes = self._sender.max_pdu_bytes()
        self.set_min_output_buffer(_OUTPUT_SAMPLES)

    def set_backoff_db(self, backoff_db: float) -> None:
        self._sender.set_backoff_db(backoff_db)

    def backoff_db(self) -> float:
        return self._sender.backoff_db()


class modem_rx(_Link):
    """Samples from a radio to the bytes of every frame that decodes, as a stream and as PDUs.

    It learns any named scheme from the signal. List custom ones in `schemes`, and any that should
    be ready before the first frame. A frame's first byte is tagged "packet_len", "frame_number",
    "snr_db" and "scheme". The port "status" reports each frame and each long silence. `shift` is
    how far above the centre the signal lies, in symbol rates.
    """

    def __init__(
        self,
        sps: float = 2,
        schemes: SchemeLike | Sequence[SchemeLike] = (),
        mode: str = "best",
        threads: int = 2,
        shift: float = 0,
    ) -> None:
        listed = [schemes] if isinstance(schemes, Scheme | str) else schemes
        known = schemes_by_id([as_scheme(scheme) for scheme in listed])
        self._receiver = _native.modem_receiver(known, sps, mode, threads, shift)
        super().__init__("modem_rx", gr.sizeof_gr_complex, gr.sizeof_char, self._receiver)
        reserve = blocks.copy(gr.sizeof_gr_complex)
        reserve.set_min_output_buffer(0, _RESERVE_SAMPLES)
        # The null sink lets the stream output stay unconnected.
        self.connect(self, reserve, self._receiver, blocks.null_sink(gr.sizeof_char))
        for port in ("pdus", "status"):
            _native.forward_messages(self._receiver, port, self.to_basic_block())

    def status(self) -> _native.ModemStatus:
        """The latest status, also while running."""
        return self._receiver.status()

    def status_text(self) -> str:
        """Short lines for a label in a window: Companion hides a label that is too wide."""
        status = self.status()
        return (
            f"{textwrap.fill(status.text, 50)}\nframes: {status.frames_received} good, "
            f"{status.frames_failed} failed, {status.frames_missed} missed"
        )
