# SPDX-License-Identifier: GPL-3.0-or-later
"""Sending one file through the modem."""

import dataclasses
import itertools
import math
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gnuradio import gr

from .. import _native
from ..common.notes import note
from ..endpoints import Endpoint
from ..endpoints.bridges import IteratorSource, PausingSink, run_flowgraph
from ..endpoints.callsign import DUE_SECONDS
from ..endpoints.endpoint import default_shaping
from ..endpoints.sample_io import ReceiverLeft, SampleWriter
from ..endpoints.sound.writing import SoundWriter
from ..modem.audio import DEFAULT_RATE
from ..modem.blocks import SchemeLike, modem_tx
from ..modem.profiles import DEFAULT, ProfileLike, as_profile
from ..modem.resampling import Resampling
from ..modem.tuning import choose_timing, implied_rate
from . import erasure
from .choices import choose_scheme, frame_size, shape, suits_spans
from .chunks import OVERHEAD, OVERHEAD_WITH_PARITY, Manifest, overhead_of, without_padding
from .files import describe_file, file_length, read_chunks, spooled
from .reports import Report, Reporter

RADIO_REDUNDANCY = 10.0  # percent

# A radio gets empty frames for this long before the file, while its gain and oscillator settle.
_FILLER_SECONDS = 0.25
_FILLER_BYTES = 1 << 12
# Frames shrink to fit the longest transmission, but a smaller one would hold little of the file.
_LEAST_FRAME_BYTES = 2 * OVERHEAD_WITH_PARITY


def send_file(
    path: Path,
    target: Endpoint,
    scheme: SchemeLike | None = None,
    *,
    snr_db: float | None = None,
    sps: float | None = None,
    backoff_db: float | None = None,
    repeat: int = 1,
    redundancy: float | None = None,
    shaping: str | None = None,
    pilot_period: int | None = None,
    report: Reporter = lambda _: None,
    profile: ProfileLike = DEFAULT,
    allow_errors: bool = False,
) -> Manifest:
    """Returns when the whole file has gone.

    Without a `scheme` it takes the fastest that works at the receiver's `snr_db`, or else the
    profile's default. `redundancy` is the percentage of frames that may be lost. On the fading
    rungs the file is by default spread over spans instead. Otherwise, towards a radio it is 10,
    and `shaping` is "peak". The back-off is by default what the shaping needs. A scheme that
    leaves bit errors is refused, unless `allow_errors`.
    """
    if repeat < 1:
        raise ValueError(f"the file must be sent at least once, not {repeat} times")
    if scheme is not None and snr_db is not None:
        raise ValueError("give a scheme or an SNR, not both")
    erasure.checked_redundancy(redundancy or 0)
    target.refuse_overlap(path)
    profile, _ = choose_timing(as_profile(profile), sps, target.rate)
    target = target.with_profile(profile)
    usual_rate = DEFAULT_RATE if target.takes_sound else implied_rate(profile, sps)
    target = dataclasses.replace(target, rate=target.rate or usual_rate, may_lag=True)
    with spooled(path, target.timeout) as file:
        length, longest = file_length(file), _longest_seconds(target)
        goal = default_shaping(target, profile)
        scheme, spans = choose_scheme(
            length, profile, scheme, snr_db, redundancy, longest, shaping or goal
        )
        shaped, needed_backoff_db = shape(scheme, shaping, goal, profile)
        if not (shaped.has_check or allow_errors):
            raise ValueError(
                f"{shaped.name} leaves bit errors: take a rung of the ladder or a reliable scheme, "
                "such as trellis-7-reliable, or give --allow-errors (allow_errors=True)"
            )
        if redundancy is None:
            is_exposed = target.kind.is_real_time and not suits_spans(shaped, profile)
            redundancy = spans.redundancy if spans else RADIO_REDUNDANCY * is_exposed

        def band_for(radio_rate: float | None) -> Resampling:
            return Resampling(*choose_timing(profile, sps, target.rate, radio_rate))

        def modem_for(band: Resampling, symbols: int | None, frame_bytes: int | None) -> modem_tx:
            return modem_tx(
                shaped,
                band.modem_sps,
                needed_backoff_db if backoff_db is None else backoff_db,
                # Audio has a lead and a tail of its own.
                0 if target.takes_sound else _native.default_modem_tail,
                pilot_period=pilot_period,
                frame_symbols=symbols,
                radio_block=0,
                flush_seconds=math.inf,
                pause_seconds=math.inf,
                allow_errors=allow_errors,
                profile=profile,
                frame_bytes=frame_bytes,
                spread=spans is not None,
            )

        band = band_for(None)
        if spans:
            symbols, overhead = None, overhead_of(length, spans.chunks)
            room = spans.data_bytes + overhead
        else:
            overhead = OVERHEAD_WITH_PARITY if redundancy or repeat > 1 else OVERHEAD
            symbols, room = frame_size(
                length, profile, redundancy, lambda size: modem_for(band, size, None).frame_bytes
            )
        while longest < math.inf and target.rate:
            samples = modem_for(band, symbols, room).frame_samples * band.factor
            if (excess := samples / target.rate - longest) < 0:
                break
            overhead = OVERHEAD_WITH_PARITY
            if (room := room * 3 // 4) < _LEAST_FRAME_BYTES:
                raise ValueError(
                    f"the longest transmission is {excess:.1f} s too short for one frame: take a "
                    "faster scheme" + ", or raise --ptt-limit" * target.takes_sound
                )
        manifest = describe_file(file, room - overhead, redundancy, repeat)
        # Before the target is touched, so that a mistake is refused first.
        modem = modem_for(band, symbols, manifest.chunk_bytes)
        last = b""
        indices, count = _schedule(manifest, redundancy, repeat)
        if manifest.chunks > 1:
            # Only the end of the stream can cut a frame short, so that chunk goes there.
            last = without_padding(*read_chunks(file, manifest, [manifest.chunks - 1]))
            indices = _all_but_one(indices, manifest.chunks - 1)
        try:
            with target.writing() as writer:
                if (chosen := band_for(writer.rate)).sps != band.sps:
                    band, modem = chosen, modem_for(chosen, symbols, manifest.chunk_bytes)
                chunks = itertools.chain(read_chunks(file, manifest, indices), filter(None, [last]))
                _send_chunks(chunks, count, modem, band, writer, longest, report)
        except ReceiverLeft:
            # A receiver leaves when it has the file, for which it does not need the last guard.
            frames = writer.samples_written() / band.factor / modem.frame_samples
            final = modem_for(band, symbols, len(last)) if last else modem
            if frames < manifest.chunks - 1.001 + final.frame_samples / modem.frame_samples:
                raise
    return manifest


def _longest_seconds(target: Endpoint) -> float:
    """Of the frames between two pauses or callsigns."""
    limit = target.keying.longest_frames if target.takes_sound else math.inf
    return min(limit, DUE_SECONDS if target.keying.callsign else math.inf)


def _all_but_one(indices: Iterator[int], left_out: int) -> Iterator[int]:
    yield from itertools.takewhile(lambda index: index != left_out, indices)
    yield from indices


def _schedule(manifest: Manifest, redundancy: float, repeat: int) -> tuple[Iterator[int], int]:
    """The chunks' indices in the order of sending, and their number."""
    if not manifest.groups:
        return iter(range(manifest.chunks)), manifest.chunks
    rows = repeat * erasure.rows_in_pass(manifest, redundancy)
    return erasure.sent_indices(manifest, rows), erasure.count_sent(manifest, rows)


def _send_chunks(
    chunks: Iterator[bytes],
    count: int,
    modem: modem_tx,
    band: Resampling,
    writer: SampleWriter,
    longest_seconds: float,
    report: Reporter,
) -> None:
    frame_samples = modem.frame_samples * band.factor
    is_sound = isinstance(writer, SoundWriter)
    settling = 0 if is_sound else _FILLER_SECONDS
    filling = settling * (writer.rate or 0) / frame_samples
    if modem.spreads:  # a whole span would be too long
        for left in range(int(filling * modem.frame_bytes), 0, -_FILLER_BYTES):
            modem.post(bytes(min(left, _FILLER_BYTES)))
    fillers = 0 if modem.spreads else math.ceil(filling)
    total = fillers + count
    writer.expect(total * frame_samples + math.ceil(_native.default_modem_tail * band.sps))
    in_burst = min(longest_seconds * (writer.rate or 1) / frame_samples, sys.maxsize)
    sink = PausingSink(writer, max(int(in_burst), 1))
    if is_sound and sink.frames_in_burst < total:
        note("it pauses between frames, to keep each transmission within --ptt-limit")
    frames = itertools.chain(itertools.repeat(bytes(modem.frame_bytes), fillers), chunks)
    source = IteratorSource((np.frombuffer(frame, np.uint8) for frame in frames), np.uint8)

    def show(least: int = 0) -> bool:
        done, size = (
            min(max(writer.samples_written() / frame_samples, least), total),
            modem.frame_bytes,
        )
        counts = Report(int(done * size), total * size, frames=int(done), total_frames=total)
        report(dataclasses.replace(counts, text=str(modem.scheme)))
        return True

    flowgraph = gr.top_block()
    flowgraph.connect(source, modem, *band.up(), sink)
    run_flowgraph(flowgraph, (source, sink), show)
    while is_sound and not writer.sign_off():  # a minute of it may still wait
        show()
    show(total)  # the last frame may be short
