# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's transmitter and receiver."""

import textwrap
from collections.abc import Sequence

import pmt
from gnuradio import blocks, gr

from .. import _native
from ..common.hier_block import HierBlock
from ..schemes.catalog import as_scheme
from ..schemes.design import Scheme
from .profiles import DEFAULT, DEFAULT_SPS, Profile, ProfileLike, as_profile, signal_of
from .scheme_ids import scheme_id, schemes_by_id
from .tuning import Tuning, choose_timing, implied_rate, tunings_for

SchemeLike = Scheme | str


def backoff_db_for(shaping: str, profile: Profile) -> float:
    traits = signal_of(profile).traits
    return (shaping == "peak" and traits.peak_backoff_db) or traits.backoff_db


# A radio must also be fed while the transmitter encodes its next frame.
_OUTPUT_SAMPLES = 1 << 18


class modem_tx(HierBlock):
    """Bytes, as a stream or as PDUs on the port "pdus", to samples for a radio.

    The mean power is `backoff_db` below 1, and no real or imaginary part leaves [-1, 1]. A stream
    goes out whenever it fills a frame (`frame_bytes`, which become `frame_samples`), when it ends,
    and when it pauses, or instead after `flush_seconds`. A PDU or a string of up to `max_pdu_bytes`
    goes out at once, in the shortest frame that works where the scheme does, together with any that
    wait. With `length_tag` the input is a tagged stream of such packets. PDUs are dropped past
    `queue_seconds` of air time at `sample_rate`. A stream's frames hold whole items of `item_size`.

    A frame's first sample has the tags of its bytes, the metadata of its PDUs and "burst_len".
    `tail` symbols of silence follow the end of the stream, the last waiting PDU and a frame after
    which the stream stalls for `pause_seconds`, to push them through filters downstream, and
    `radio_block` samples more if nothing else comes. `pilot_period` and `frame_symbols` replace the
    defaults. A scheme that leaves bit errors
    is refused, unless `allow_errors`. `frame_bytes` limits a stream's frames to so many. With
    `spread`, a stream's blocks are interleaved over a span of many frames, to which `frame_bytes`,
    `frame_samples` and the tags then refer. It meets more fades, and arrives after its last frame.

    `profile` is the kind of path: a `Profile` or its name. `sps` is the `sample_rate` over the
    `bandwidth`, and follows from the two if both are given. Otherwise it is 2 by default. The
    back-off is by default what suits the profile.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        sps: float | None = None,
        backoff_db: float | None = None,
        tail: int = _native.default_modem_tail,
        length_tag: str | None = None,
        *,
        pilot_period: int | None = None,
        frame_symbols: int | None = None,
        flush_seconds: float | None = None,
        queue_seconds: float | None = None,
        sample_rate: float | None = None,
        radio_block: int = _native.default_radio_block,
        item_size: int = 1,
        pause_seconds: float = _native.default_pause_seconds,
        allow_errors: bool = False,
        profile: ProfileLike = DEFAULT,
        bandwidth: float | None = None,
        frame_bytes: int | None = None,
        spread: bool = False,
    ) -> None:
        self.profile, self.sps = choose_timing(as_profile(profile, bandwidth), sps, sample_rate)
        self.scheme, self.spreads = as_scheme(scheme), spread
        self._sender = _native.modem_transmitter(
            self.scheme,
            scheme_id(self.scheme),
            self.sps,
            backoff_db_for("power", self.profile) if backoff_db is None else backoff_db,
            tail,
            pilot_period,
            frame_symbols,
            length_tag,
            flush_seconds,
            queue_seconds,
            implied_rate(self.profile, self.sps) if sample_rate is None else sample_rate,
            radio_block,
            item_size,
            pause_seconds,
            allow_errors,
            self.profile,
            frame_bytes,
            spread,
        )
        super().__init__("modem_tx", gr.sizeof_char, gr.sizeof_gr_complex, self._sender)
        self.connect(self, self._sender)
        for port in ("pdus", "scheme"):
            _native.accept_messages(self.to_basic_block(), port, self._sender)
        self.set_min_output_buffer(_OUTPUT_SAMPLES)

    @property
    def frame_bytes(self) -> int:
        return self._sender.frame_bytes()

    @property
    def frame_samples(self) -> int:
        return self._sender.frame_samples()

    @property
    def max_pdu_bytes(self) -> int:
        return self._sender.max_pdu_bytes()

    def set_scheme(self, scheme: SchemeLike) -> None:
        """From the next frame on, also while running. A name on the port "scheme" does the same."""
        chosen = as_scheme(scheme)
        self._sender.set_scheme(chosen, scheme_id(chosen))
        self.scheme = chosen

    def post(self, packet: bytes) -> None:
        """As if it came on the port "pdus"."""
        self._sender.to_basic_block()._post(pmt.intern("pdus"), _native.pdu_of(packet))

    def pdus_dropped(self) -> int:
        return self._sender.pdus_dropped()

    def set_backoff_db(self, backoff_db: float) -> None:
        self._sender.set_backoff_db(backoff_db)

    def backoff_db(self) -> float:
        return self._sender.backoff_db()


class modem_rx(HierBlock):
    """Samples from a radio to every frame and packet that decodes, as a stream and as PDUs.

    It learns any named scheme from the signal. List custom ones in `schemes`, and any that should
    be ready before the first frame. The port "status" reports each frame and each long silence.
    `shift` is how far above the centre the signal lies, in bandwidths. With `symbols`, a second
    output has the recovered payload symbols.

    A packet comes whole, and a stream's frame in pieces that GNU Radio's blocks take. `piece_bytes`
    sets their length, and 0 gives whole frames. The first byte of each is tagged "packet_len",
    and that of a frame or packet also "frame_number", "snr_db" and "scheme", which every PDU has.

    `profile`, `bandwidth`, `sample_rate` and `sps` are as for modem_tx. With no profile it hears
    whatever a modem_tx with the other three and any named profile sends, and its status says which.
    `tunings` lists the signals instead. With `find` it also searches the whole band for a signal of
    any profile, bandwidth and centre, or only for one that overlaps a given `shift`. By default it
    does so if nothing describes the signal.
    """

    def __init__(
        self,
        sps: float | None = None,
        schemes: SchemeLike | Sequence[SchemeLike] = (),
        mode: str = "best",
        threads: int = 2,
        shift: float = 0,
        symbols: bool = False,
        piece_bytes: int | None = None,
        *,
        profile: ProfileLike | None = None,
        bandwidth: float | None = None,
        sample_rate: float | None = None,
        tunings: Sequence[Tuning] = (),
        find: bool | None = None,
    ) -> None:
        heard = tunings or tunings_for(profile, bandwidth, sps, sample_rate)
        self.sps = heard[0].sps
        self.profile = None if profile is None else heard[0].profile
        if find is None:
            find = not (profile or bandwidth or shift or tunings) and self.sps == DEFAULT_SPS
        search = _native.BandSearch(sample_rate, shift != 0) if find else None
        listed = [schemes] if isinstance(schemes, Scheme | str) else schemes
        known = schemes_by_id([as_scheme(scheme) for scheme in listed])
        shifted = [one.moved(shift / self.sps) for one in heard]
        self._receiver = _native.modem_receiver(known, shifted, mode, threads, piece_bytes, search)
        super().__init__(
            "modem_rx",
            gr.sizeof_gr_complex,
            gr.sizeof_char,
            self._receiver,
            *[gr.sizeof_gr_complex] * symbols,
        )
        if symbols:
            self.connect((self._receiver, 1), blocks.null_sink(gr.sizeof_gr_complex))
        # It holds the large buffer that the receiver asks for.
        reserve = blocks.copy(gr.sizeof_gr_complex)
        # The null sink lets the stream output stay unconnected.
        self.connect(self, reserve, self._receiver, blocks.null_sink(gr.sizeof_char))
        for port in ("pdus", "status"):
            _native.forward_messages(self._receiver, port, self.to_basic_block())

    def status(self) -> _native.ModemStatus:
        """The latest status, also while running."""
        return self._receiver.status()

    def tuning(self) -> Tuning | None:
        """The profile, samples a hertz and shift of the signal that it heard last."""
        if (tuned := self.status().tuned) is None:
            return None
        path, sps, shift = tuned
        return Tuning(
            Profile(path.name, path.bandwidth_hz, path.delay_s, path.doppler_hz), sps, shift
        )

    def status_text(self) -> str:
        """Short lines for a label in a window: Companion hides a label that is too wide."""
        status, signal = self.status(), self.tuning()
        found = f"\nfound: {signal}" if status.was_found else ""
        return (
            f"{textwrap.fill(status.text, 70)}\nframes: {status.frames_received} good, "
            f"{status.frames_failed} failed, {status.frames_missed} missed{found}"
        )
