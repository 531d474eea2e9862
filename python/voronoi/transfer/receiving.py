# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving one file through the modem."""

import contextlib
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gnuradio import gr

from .. import _native
from ..common.notes import hertz, note
from ..endpoints import Endpoint
from ..endpoints.bridges import FrameSink, IteratorSource, run_flowgraph
from ..endpoints.clock import Clock
from ..endpoints.sample_io import ProfileNote, SampleReader
from ..modem.audio import voice_tunings
from ..modem.blocks import SchemeLike, modem_rx
from ..modem.profiles import Profile, ProfileLike, as_profile, signal_of
from ..modem.resampling import MOST_MODEM_SPS, Resampling
from ..modem.tuning import Tuning, implied_rate, shift_in_cycles, tunings_for
from ..schemes.catalog import as_scheme
from ..schemes.design import Scheme
from .assembler import Assembler
from .chunks import Manifest
from .reports import Report, Reporter

_Receiver = tuple[Resampling, modem_rx]


def receive_file(
    source: Endpoint,
    path: Path,
    *,
    sps: float | None = None,
    bandwidth: float | None = None,
    shift: float = 0,
    schemes: Sequence[SchemeLike] = (),
    skip: int = 0,
    report: Reporter = lambda _: None,
    profile: ProfileLike | None = None,
) -> Manifest:
    """Raises IncompleteTransfer unless the file arrives whole, also when interrupted.

    `shift` is how many hertz above the centre the signal lies. The first `skip` files are passed
    over. The `profile` is by default the one that a recording's metadata names, or else any.
    """
    source.refuse_overlap(path)
    prepared = [as_scheme(scheme) for scheme in schemes]
    if profile is not None or bandwidth is not None:
        source = source.with_profile(as_profile(profile, bandwidth))
    with contextlib.closing(source.open_reader()) as reader:
        rate = reader.rate if reader.meter else source.rate or reader.rate
        clock_rate = reader.rate if source.kind.is_real_time else None
        profile = _as_recorded(profile, bandwidth, reader.profile_note)
        if reader.meter and rate and not source.profile_note:
            signals = voice_tunings(rate)
        else:
            signals = tunings_for(profile, bandwidth, sps, rate, clock_rate)
        rate = clock_rate or rate or implied_rate(signals[0].profile, signals[0].sps)
        receivers = _receivers(signals, shift_in_cycles(shift, rate), prepared)
        assembler = Assembler(path, source.timeout, skip)
        timeout = (
            _allowing_for_frames(source.timeout, signals[0], rate) if reader.is_live else math.inf
        )
        cause = _listen(reader, receivers, rate, assembler, timeout, source.clock, report)
    if other := assembler.other_file:
        note(
            f"these samples also hold a second file, of {other.length} bytes: --skip {skip + 1} "
            "gets it"
        )
    troubles = [reader.losses(), reader.meter.advice() if reader.meter else ""]
    manifest = assembler.finish("; ".join(filter(None, [*troubles, cause])))
    for trouble in filter(None, troubles):
        note(trouble)
    if _busiest(receivers)[0].iq_swapped:
        note(
            "the audio was inverted: the two radios are on opposite sidebands"
            if reader.meter
            else "I and Q were swapped in these samples"
        )
    return manifest


def _as_recorded(
    given: ProfileLike | None, bandwidth: float | None, noted: ProfileNote | None
) -> Profile | None:
    """What the user has told wins, and the metadata fills in the rest."""
    told = None if given is None else as_profile(given, bandwidth)
    if noted is None:
        return told
    try:
        recorded = as_profile(noted.profile, (not told and bandwidth) or noted.bandwidth_hz)
    except ValueError as error:
        if told is None:
            raise ValueError(f"in the recording's metadata, {error}") from None
        return told
    if told and told.bandwidth_hz is None:
        told = told.within(noted.bandwidth_hz)
    if told and as_profile(noted.profile, noted.bandwidth_hz or told.bandwidth_hz) != told:
        note(f"the recording says that its profile is {recorded}, not {told}")
    return told or recorded


def _allowing_for_frames(timeout: float, signal: Tuning, rate: float | None) -> float:
    """A slow signal needs time for the rest of one frame and all of the next."""
    samples = signal_of(signal.profile).longest_frame_symbols() * signal.sps
    return max(timeout, 2 * samples // (rate or math.inf))


def _receivers(signals: list[Tuning], cycles: float, schemes: list[Scheme]) -> list[_Receiver]:
    """Filters and a modem_rx, and more of them for signals that are far narrower than the first."""
    if not signals:
        return []
    band = Resampling(signals[0].profile, signals[0].sps, cycles * signals[0].sps)
    most = MOST_MODEM_SPS * band.factor
    fitting = [one.moved(0, band.factor) for one in signals if one.sps <= most]
    modem = modem_rx(schemes=schemes, shift=band.modem_shift, piece_bytes=0, tunings=fitting)
    modem.set_log_level("error")  # the error at the end says more
    narrower = [one for one in signals if one.sps > most]
    return [(band, modem), *_receivers(narrower, cycles, schemes)]


def _busiest(receivers: list[_Receiver]) -> tuple[_native.ModemStatus, int]:
    """Its status, and the source's samples for each of its own."""
    statuses = [(modem.status(), band.factor) for band, modem in receivers]
    return max(statuses, key=lambda pair: (pair[0].frames_received, pair[0].frames_failed))


def _listen(
    reader: SampleReader,
    receivers: list[_Receiver],
    rate: float | None,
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

    samples = IteratorSource(reader.pieces(), np.complex64)
    flowgraph, sinks = gr.top_block(), [FrameSink(take) for _ in receivers]
    for (band, modem), sink in zip(receivers, sinks, strict=True):
        flowgraph.connect(samples, *band.down(), modem, sink)

    def keep_going() -> bool:
        nonlocal timed_out
        status, factor = _busiest(receivers)
        report(_report_of(assembler, status, reader, sinks[0], rate, factor))
        timed_out = timed_out or clock.now() - last_frame > timeout
        is_done = assembler.complete and (reader.is_live or bool(assembler.other_file))
        return not (is_done or timed_out)

    try:
        run_flowgraph(flowgraph, [samples, *sinks], keep_going)
    except KeyboardInterrupt:
        return "interrupted by the user"
    except (OSError, ValueError) as error:
        return str(error)
    ending = f"no frame came for {timeout:g} s" if timed_out else "the recording ended"
    return _explain(_busiest(receivers)[0], reader, ending)


def _report_of(
    assembler: Assembler,
    status: _native.ModemStatus,
    reader: SampleReader,
    frames: FrameSink,
    rate: float | None,
    factor: int,
) -> Report:
    done, total, chunks = 0, None, None
    if manifest := assembler.manifest:
        total, chunks = manifest.length, manifest.chunks
        done = min(assembler.useful_chunks * manifest.data_bytes, total)
    arrived = len(assembler.arrived)
    level = reader.meter.reading() if reader.meter else ""
    sps = status.sps * factor
    width = f"in {hertz(rate / sps)}" if rate and sps else f"at --sps {sps:g}"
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
        status.profile and f"{status.profile} {width}",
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
            f"{ending}, and no signal was found in the audio; check any --profile and "
            "--bandwidth, and give a WAV file of I and Q --format wav"
        )
    if reasons := "; ".join(filter(None, [status.overall_failure, reader.stall()])):
        return reasons
    return ending if status.locked or status.state == "searching" else f"{ending}; {status.text}"
