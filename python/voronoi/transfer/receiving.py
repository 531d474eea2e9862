# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving one file through the modem."""

import contextlib
import itertools
import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from gnuradio import gr

from .. import _native
from ..common.notes import hertz, note
from ..endpoints import Endpoint
from ..endpoints.bridges import IteratorSource, run_flowgraph
from ..endpoints.sample_io import ProfileNote, SampleReader
from ..endpoints.sound.reading import SoundReader
from ..modem.audio import audio_tunings
from ..modem.blocks import SchemeLike, modem_rx
from ..modem.profiles import Profile, ProfileLike, as_profile, signal_of
from ..modem.tuning import Tuning, implied_rate, shift_in_cycles, tunings_for
from ..schemes.catalog import as_scheme
from .assembler import Assembler
from .chunks import Manifest
from .found_flags import flags_for
from .listeners import Listeners
from .reports import Report, Reporter


def receive_file(
    source: Endpoint,
    path: Path,
    *,
    sps: float | None = None,
    bandwidth: float | None = None,
    shift: float | None = None,
    schemes: Sequence[SchemeLike] = (),
    skip: int = 0,
    report: Reporter = lambda _: None,
    profile: ProfileLike | None = None,
) -> Manifest:
    """Raises IncompleteTransfer unless the file arrives whole, also when interrupted.

    It listens for the signal that the keywords or a recording's metadata describe, and finds any
    other. `shift` is how many hertz above the centre it lies, and keeps other stations out. The
    first `skip` files are passed over, and the first of the rest that is whole is delivered.
    """
    source.refuse_overlap(path)
    prepared = [as_scheme(scheme) for scheme in schemes]
    if profile is not None or bandwidth is not None:
        source = source.with_profile(as_profile(profile, bandwidth))
    with contextlib.closing(source.open_reader()) as reader:
        band = reader.take_all() if isinstance(reader, SoundReader) else None
        rate = reader.rate if band else source.rate or reader.rate
        clock_rate = reader.rate if source.kind.is_real_time else None
        profile = _as_recorded(profile, bandwidth, reader.profile_note)
        if band:
            signals = audio_tunings(profile, bandwidth, band)
        else:
            signals = tunings_for(profile, bandwidth, sps, rate, clock_rate)
        known_rate = clock_rate or rate
        rate = known_rate or implied_rate(signals[0].profile, signals[0].sps)
        modems = [
            modem_rx(
                schemes=prepared,
                shift=signals[0].sps * shift_in_cycles(shift or 0, rate),
                piece_bytes=0,
                sample_rate=known_rate,
                tunings=signals,
                find=shift != 0,
            )
            for _ in range(reader.streams)
        ]
        assembler = Assembler(path, source.timeout, skip)
        listeners = Listeners(modems, assembler.add)

        def tell() -> None:
            if isinstance(reader, SoundReader):
                reader.metered = listeners.busiest()
            modem = listeners.modem
            status, heard, flags = modem.status(), "", ""
            if signal := modem.tuning():
                found_rate = known_rate and (signal.profile.bandwidth_hz or 0) * signal.sps
                heard = _in_words(signal, found_rate if status.was_found else rate)
                flags = flags_for(signal, known_rate, source, reader, band) * status.was_found
            report(_report_of(assembler, status, reader, listeners, heard, flags))

        def patience() -> float:
            return _allowing_for_frames(
                source.timeout, listeners.modem.tuning() or signals[0], rate
            )

        cause = _listen(source, reader, listeners, assembler, patience, tell)
    if other := assembler.next_file:
        note(
            f"these samples also hold a second file, of {other[1].length} bytes: --skip {other[0]} "
            "gets it"
        )
    troubles = [reader.losses(), reader.meter.advice() if reader.meter else ""]
    manifest = assembler.finish("; ".join(filter(None, [*troubles, cause])))
    for trouble in filter(None, troubles):
        note(trouble)
    if listeners.modem.status().iq_swapped:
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


def _in_words(signal: Tuning, rate: float | None) -> str:
    width = rate and float(f"{rate / signal.sps:.5g}")
    return signal.profile.text + (f" in {hertz(width)}" if width else f" at --sps {signal.sps:g}")


def _listen(
    source: Endpoint,
    reader: SampleReader,
    listeners: Listeners,
    assembler: Assembler,
    patience: Callable[[], float],
    tell: Callable[[], None],
) -> str:
    """Runs until the file is whole or nothing more comes, and returns what may have gone wrong.

    A recording is read on until another file shows.
    """
    last_frame, found = source.clock.now(), 0
    timed_out = False
    # A time-out ends the stream, so that a span whose last frames never came is still decoded.
    pieces = itertools.takewhile(lambda _: not timed_out, reader.pieces())
    samples = IteratorSource(pieces, np.complex64)
    flowgraph = gr.top_block()
    listeners.connect(flowgraph, samples)

    def keep_going() -> bool:
        nonlocal last_frame, found, timed_out
        tell()
        status, now = listeners.modem.status(), source.clock.now()
        if (count := status.frames_received + status.frames_failed + status.frames_held) > found:
            last_frame, found = now, count
        timed_out = timed_out or (reader.is_live and now - last_frame > patience())
        return not (assembler.complete and (reader.is_live or bool(assembler.next_file)))

    try:
        run_flowgraph(flowgraph, [samples, *listeners.sinks], keep_going)
    except KeyboardInterrupt:
        return "interrupted by the user"
    except (OSError, ValueError) as error:
        return str(error)
    silence = f"no frame came for {patience():g} s" * timed_out
    return _explain(listeners.modem.status(), reader, silence)


def _report_of(
    assembler: Assembler,
    status: _native.ModemStatus,
    reader: SampleReader,
    listeners: Listeners,
    heard: str,
    flags: str,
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
        listeners.mean_snr_db(),
        heard,
        flags,
        reader.is_live,
    )


def _explain(status: _native.ModemStatus, reader: SampleReader, silence: str) -> str:
    ending = silence or "the recording ended"
    # Once a frame has decoded, the samples were in the right format whatever they look like.
    if status.frames_received == 0 and (fault := reader.format_fault()):
        return fault
    if (
        reader.meter
        and status.state == "no signal"
        and not (status.frames_received or status.overall_failure or reader.stall())
    ):
        return (
            f"{ending}, and no signal was found in the audio; check any --profile and "
            "--bandwidth, and give a WAV file of I and Q --format wav"
        )
    if reasons := "; ".join(filter(None, [status.overall_failure, reader.stall()])):
        return "; ".join(filter(None, [silence, reasons]))
    return ending if status.locked or status.state == "searching" else f"{ending}; {status.text}"
