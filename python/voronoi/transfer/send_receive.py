# SPDX-License-Identifier: GPL-3.0-or-later
"""Sending and receiving one file through the modem."""

import contextlib
import dataclasses
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gnuradio import gr

from .. import _native
from ..catalog import as_scheme, with_shaping
from ..design import Scheme
from ..endpoints import Endpoint
from ..endpoints.bridges import FrameSink, IteratorSource, ReaderSource, WriterSink, run_flowgraph
from ..endpoints.clock import Clock
from ..endpoints.endpoint import default_shaping
from ..endpoints.sample_io import ProfileNote, ReceiverLeft, SampleReader
from ..endpoints.sound.writing import SoundWriter
from ..modem.audio import DEFAULT_RATE
from ..modem.blocks import SchemeLike, backoff_db_for, modem_rx, modem_tx, warn_of_errors
from ..modem.profiles import Profile, ProfileLike, as_profile, native_profile, signal_of
from ..modem.resampling import Resampling
from ..modem.symbol_rate import choose_timing, implied_rate, shift_in_symbol_rates
from ..notes import note
from . import erasure
from .assembler import Assembler
from .chunks import OVERHEAD_WITH_PARITY, Manifest, without_padding
from .files import describe_file, file_length, read_chunks, spooled


@dataclass(frozen=True)
class Report:
    """Given a few times a second. `done` and `total` are bytes, which count parity too."""

    done: int
    total: int | None
    snr_db: float = math.nan
    state: str = ""
    frames: int = 0
    total_frames: int | None = None
    text: str = ""  # a line of status
    level: str = ""  # a meter, for audio that is being received
    mean_snr_db: float = math.nan  # of the frames that have arrived


Reporter = Callable[[Report], None]
# Called with a report's last three fields.
Progress = Callable[[int, int | None, str], None]

RADIO_REDUNDANCY = 10.0  # percent

# A frame is lost as a whole, so a file goes in long ones only if it fills this many.
_LEAST_LONG_FRAMES = 16
_LEAST_LONG_FRAMES_WITH_PARITY = 100

# A radio gets empty frames for this long before the file, while its gain and oscillator settle.
_FILLER_SECONDS = 0.25


def _both(report: Reporter, progress: Progress) -> Reporter:
    def tell(now: Report) -> None:
        progress(now.frames, now.total_frames, now.text)
        report(now)

    return tell


def _run_chain(chain: Sequence[Any], keep_going: Callable[[], bool]) -> None:
    flowgraph = gr.top_block()
    flowgraph.connect(*chain)
    run_flowgraph(flowgraph, (chain[0], chain[-1]), keep_going)


def send_file(
    path: Path,
    target: Endpoint,
    scheme: SchemeLike,
    *,
    sps: float | None = None,
    symbol_rate: float | None = None,
    backoff_db: float | None = None,
    repeat: int = 1,
    progress: Progress = lambda *_: None,
    redundancy: float | None = None,
    shaping: str | None = None,
    wire_format: int = 2,
    pilot_period: int | None = None,
    report: Reporter = lambda _: None,
    profile: ProfileLike = None,
) -> Manifest:
    """Returns when the whole file has gone. With no `sps` or `symbol_rate`, sps is 2.

    `redundancy` is the percentage of frames that may be lost. Towards a radio it is 10 by default,
    and `shaping` is "peak", though neither in wire format 1. The back-off is by default what the
    shaping needs. With a `profile`, a small file and a last chunk take only the air they need.
    """
    if repeat < 1:
        raise ValueError(f"the file must be sent at least once, not {repeat} times")
    target.refuse_overlap(path)
    profile, _ = choose_timing(as_profile(profile), sps, symbol_rate, target.rate)
    if profile:
        target = target.with_profile(profile)
        usual_rate = DEFAULT_RATE if target.takes_sound else implied_rate(profile, sps)
        target = dataclasses.replace(target, rate=target.rate or usual_rate, may_lag=True)
    if redundancy is None:
        fades = target.takes_sound and signal_of(profile).traits.uses_fading_rungs
        is_lossy = (target.kind.is_real_time or fades) and wire_format > 1
        redundancy = RADIO_REDUNDANCY if is_lossy else 0
    if erasure.checked_redundancy(redundancy) and wire_format == 1:
        raise ValueError("wire format 1 has no redundancy; use --repeat")
    shaped, needed_backoff_db = _shaped(
        as_scheme(scheme), shaping, default_shaping(target, wire_format, profile), profile
    )
    if backoff_db is None:
        backoff_db = needed_backoff_db
    # Audio has a lead and a tail of its own.
    tail = 0 if target.takes_sound else _native.default_modem_tail
    passes_with_parity = repeat if wire_format > 1 else 1

    def band_for(radio_rate: float | None) -> Resampling:
        _, chosen = choose_timing(profile, sps, symbol_rate, target.rate, radio_rate)
        return Resampling(chosen, 0, profile)

    band = band_for(None)
    sizes = _native.stream_frame_sizes(
        shaped, band.modem_sps, wire_format, pilot_period, native_profile(profile)
    )

    def modem_for(band: Resampling, frame_symbols: int, frame_bytes: int) -> modem_tx:
        return modem_tx(
            shaped,
            band.modem_sps,
            backoff_db,
            tail,
            wire_format=wire_format,
            pilot_period=pilot_period,
            frame_symbols=frame_symbols,
            radio_block=0,
            pause_seconds=math.inf,
            allow_errors=True,
            profile=profile,
            frame_bytes=frame_bytes,
        )

    with spooled(path, target.timeout) as file:
        least = _LEAST_LONG_FRAMES_WITH_PARITY if redundancy else _LEAST_LONG_FRAMES
        size = _quickest(sizes, file_length(file), least, is_padded=not profile)
        manifest = describe_file(file, size.bytes, redundancy, passes_with_parity, bool(profile))
        # Before the target is touched, so that a mistake is refused first.
        modem = modem_for(band, size.frame_symbols, manifest.chunk_bytes)
        last = b""
        indices, count = _schedule(manifest, redundancy, repeat)
        if profile and manifest.chunks > 1:
            # Only the end of the stream can cut a frame short, so that chunk goes there.
            last = without_padding(*read_chunks(file, manifest, [manifest.chunks - 1]))
            indices = _all_but_one(indices, manifest.chunks - 1)
        try:
            with target.sink() as sink:
                warn_of_errors(shaped)
                if wire_format == 1 and _is_rung(shaped):
                    note(f"a receiver of release 0.1.0 does not know {shaped.name}")
                if (chosen := band_for(sink.writer.rate)).sps != band.sps:
                    band, modem = (
                        chosen,
                        modem_for(chosen, size.frame_symbols, manifest.chunk_bytes),
                    )
                chunks = itertools.chain(read_chunks(file, manifest, indices), filter(None, [last]))
                _send_chunks(chunks, count, modem, band, sink, _both(report, progress))
        except ReceiverLeft:
            # A receiver leaves when it has the file, for which it does not need the last guard.
            frames = sink.writer.samples_written() / band.factor / modem.frame_samples
            final = modem_for(band, size.frame_symbols, len(last)) if last else modem
            if frames < manifest.chunks - 1.001 + final.frame_samples / modem.frame_samples:
                raise
    return manifest


def _is_rung(scheme: Scheme) -> bool:
    return scheme.name.startswith(("ladder-", "fading-"))


def _shaped(
    scheme: Scheme, shaping: str | None, default: str, profile: Profile | None
) -> tuple[Scheme, float]:
    """With its back-off. All rungs share one, so that a slower rung is never quieter."""
    was_peak = "peak" in (scheme.shaping, scheme.options.get("shaping"))
    goal = shaping or ("peak" if was_peak else default)
    shaped = with_shaping(scheme, goal)
    if shaping not in (None, shaped.shaping) and not _is_rung(scheme):
        raise ValueError(f"peak shaping is for trellis schemes and rungs, not for {scheme.name}")
    return shaped, backoff_db_for(goal if _is_rung(scheme) else shaped.shaping, profile)


def _quickest(
    sizes: list[_native.FrameSize], length: int, least_frames: int, is_padded: bool
) -> _native.FrameSize:
    """Long frames have less framing, but the last one may have more padding."""

    def frames(size: _native.FrameSize) -> int:
        return math.ceil(length / max(size.bytes - OVERHEAD_WITH_PARITY, 1))

    usable = [sizes[0], *(size for size in sizes[1:] if frames(size) >= least_frames)]
    return min(usable, key=lambda size: frames(size) * size.samples) if is_padded else usable[-1]


def _all_but_one(indices: Iterator[int], left_out: int) -> Iterator[int]:
    yield from itertools.takewhile(lambda index: index != left_out, indices)
    yield from indices


def _schedule(manifest: Manifest, redundancy: float, repeat: int) -> tuple[Iterator[int], int]:
    """The chunks' indices in the order of sending, and their number."""
    if not manifest.groups:
        count = repeat * manifest.chunks
        return (number % manifest.chunks for number in range(count)), count
    rows = repeat * erasure.rows_in_pass(manifest, redundancy)
    return erasure.sent_indices(manifest, rows), erasure.count_sent(manifest, rows)


def _send_chunks(
    chunks: Iterator[bytes],
    count: int,
    modem: modem_tx,
    band: Resampling,
    sink: WriterSink,
    report: Reporter,
) -> None:
    frame_samples = modem.frame_samples * band.factor
    is_sound = isinstance(sink.writer, SoundWriter)
    settling = 0 if is_sound else _FILLER_SECONDS
    fillers = math.ceil(settling * (sink.writer.rate or 0) / frame_samples)
    total = fillers + count
    sink.writer.expect(total * frame_samples + math.ceil(_native.default_modem_tail * band.sps))
    frames = itertools.chain(itertools.repeat(bytes(modem.frame_bytes), fillers), chunks)
    source = IteratorSource((np.frombuffer(frame, np.uint8) for frame in frames), np.uint8)

    def show() -> bool:
        done, size = min(sink.writer.samples_written() / frame_samples, total), modem.frame_bytes
        report(Report(int(done * size), total * size, frames=int(done), total_frames=total))
        return True

    _run_chain([source, modem, *band.up(), sink], show)
    while is_sound and not sink.writer.end_burst():  # a minute of it may still wait
        show()


def receive_file(
    source: Endpoint,
    path: Path,
    *,
    sps: float | None = None,
    symbol_rate: float | None = None,
    shift: float = 0,
    schemes: Sequence[SchemeLike] = (),
    progress: Progress = lambda *_: None,
    skip: int = 0,
    report: Reporter = lambda _: None,
    profile: ProfileLike = None,
) -> Manifest:
    """Raises IncompleteTransfer unless the file arrives whole, also when interrupted.

    `shift` is how many hertz above the centre the signal lies. The first `skip` files are passed
    over. The `profile` is by default the one that a recording's metadata names.
    """
    source.refuse_overlap(path)
    prepared = [as_scheme(scheme) for scheme in schemes]
    profile = as_profile(profile)
    samples = source.with_profile(profile).source()
    with contextlib.closing(samples.reader) as reader:
        rate = reader.rate if reader.meter else source.rate or reader.rate
        clock_rate = reader.rate if source.kind.is_real_time else None
        profile = _as_recorded(profile, reader.profile_note)
        profile, sps = choose_timing(profile, sps, symbol_rate, rate, clock_rate)
        rate = clock_rate or rate or implied_rate(profile, sps)
        symbol_rate = rate / sps if rate and sps else symbol_rate
        band = Resampling(sps, shift_in_symbol_rates(shift, symbol_rate, sps), profile)
        modem = modem_rx(
            band.modem_sps, prepared, shift=band.modem_shift, piece_bytes=0, profile=profile
        )
        assembler = Assembler(path, source.timeout, skip)
        timeout = (
            _allowing_for_frames(source.timeout, symbol_rate, profile)
            if reader.is_live
            else math.inf
        )
        cause = _listen(
            samples, band, modem, assembler, timeout, source.clock, _both(report, progress)
        )
    if other := assembler.other_file:
        note(
            f"these samples also hold a second file, of {other.length} bytes: --skip {skip + 1} "
            "gets it"
        )
    troubles = [reader.losses(), reader.meter.advice() if reader.meter else ""]
    manifest = assembler.finish("; ".join(filter(None, [*troubles, cause])))
    for trouble in filter(None, troubles):
        note(trouble)
    if modem.status().iq_swapped:
        note(
            "the audio was inverted: the two radios are on opposite sidebands"
            if reader.meter
            else "I and Q were swapped in these samples"
        )
    return manifest


def _as_recorded(told: Profile | None, noted: ProfileNote | None) -> Profile | None:
    """What the user has told wins, and the metadata fills in the rest."""
    if noted is None:
        return told
    try:
        recorded = as_profile(*noted)
    except ValueError as error:
        if told is None:
            raise ValueError(f"in the recording's metadata, {error}") from None
        return told
    if told and told.bandwidth_hz is None:
        told = dataclasses.replace(told, bandwidth_hz=noted.bandwidth_hz)
    if told and as_profile(noted.profile, noted.bandwidth_hz or told.bandwidth_hz) != told:
        note(f"the recording says that its profile is {recorded}, not {told}")
    return told or recorded


def _allowing_for_frames(
    timeout: float, symbol_rate: float | None, profile: Profile | None
) -> float:
    """A slow signal needs time for the rest of one frame and all of the next."""
    return max(timeout, 2 * signal_of(profile).longest_frame_symbols() // (symbol_rate or math.inf))


def _listen(
    samples: ReaderSource,
    band: Resampling,
    modem: modem_rx,
    assembler: Assembler,
    timeout: float,
    clock: Clock,
    report: Reporter,
) -> str:
    """Runs until the file is whole or nothing more comes, and returns what may have gone wrong.

    A recording is read on until another file shows.
    """
    last_frame = clock.now()
    timed_out = False

    def take(frame: bytes) -> None:
        nonlocal last_frame
        last_frame = clock.now()
        assembler.add(frame)

    frames = FrameSink(take)

    def keep_going() -> bool:
        nonlocal timed_out
        report(_report_of(assembler, modem.status(), samples.reader, frames))
        timed_out = timed_out or clock.now() - last_frame > timeout
        is_done = assembler.complete and (samples.reader.is_live or bool(assembler.other_file))
        return not (is_done or timed_out)

    try:
        _run_chain([samples, *band.down(), modem, frames], keep_going)
    except KeyboardInterrupt:
        return "interrupted by the user"
    except (OSError, ValueError) as error:
        return str(error)
    ending = f"no frame came for {timeout:g} s" if timed_out else "the recording ended"
    return _explain(modem.status(), samples.reader, ending)


def _report_of(
    assembler: Assembler, status: _native.ModemStatus, reader: SampleReader, frames: FrameSink
) -> Report:
    done, total, chunks = 0, None, None
    if manifest := assembler.manifest:
        total, chunks = manifest.length, manifest.chunks
        done = min(assembler.useful_chunks * manifest.data_bytes, total)
    arrived = len(assembler.arrived)
    level = reader.meter.reading() if reader.meter else ""
    return Report(
        done,
        total,
        status.snr_db,
        status.state,
        arrived,
        chunks,
        status.text,
        level,
        frames.mean_snr_db(),
    )


def _explain(status: _native.ModemStatus, reader: SampleReader, ending: str) -> str:
    # Once a frame has decoded, the samples were in the right format whatever they look like.
    if status.frames_received == 0 and (fault := reader.format_fault()):
        return fault
    if (
        reader.meter
        and status.state == "no signal"
        and not (status.frames_received or reader.stall())
    ):
        return (
            f"{ending}, and no signal was found in the audio; give both ends the same --profile "
            "and --bandwidth, and a WAV file of I and Q --format wav"
        )
    if reasons := "; ".join(filter(None, [status.overall_failure, reader.stall()])):
        return reasons
    return ending if status.locked or status.state == "searching" else f"{ending}; {status.text}"
