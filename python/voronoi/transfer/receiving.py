# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving one file through the modem."""

import contextlib
import dataclasses
import math
from collections.abc import Sequence
from pathlib import Path

from .. import _native
from ..catalog import as_scheme
from ..endpoints import Endpoint
from ..endpoints.bridges import FrameSink, ReaderSource, run_chain
from ..endpoints.clock import Clock
from ..endpoints.sample_io import ProfileNote, SampleReader
from ..modem.blocks import SchemeLike, modem_rx
from ..modem.profiles import Profile, ProfileLike, as_profile, signal_of
from ..modem.resampling import Resampling
from ..modem.symbol_rate import choose_timing, implied_rate, shift_in_symbol_rates
from ..notes import note
from .assembler import Assembler
from .chunks import Manifest
from .other_profiles import Excerpt, other_profile
from .reports import Report, Reporter


def receive_file(
    source: Endpoint,
    path: Path,
    *,
    sps: float | None = None,
    symbol_rate: float | None = None,
    shift: float = 0,
    schemes: Sequence[SchemeLike] = (),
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
        modem.set_log_level("error")  # the error at the end says more
        assembler = Assembler(path, source.timeout, skip)
        timeout = (
            _allowing_for_frames(source.timeout, symbol_rate, profile)
            if reader.is_live
            else math.inf
        )
        cause = _listen(samples, band, rate, modem, assembler, timeout, source.clock, report)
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
    rate: float | None,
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

    frames, excerpt = FrameSink(take), Excerpt()
    samples.pass_through(excerpt.passing)

    def keep_going() -> bool:
        nonlocal timed_out
        status = modem.status()
        excerpt.is_needed = not (status.frames_received or status.frames_failed)
        report(_report_of(assembler, status, samples.reader, frames))
        timed_out = timed_out or clock.now() - last_frame > timeout
        is_done = assembler.complete and (samples.reader.is_live or bool(assembler.other_file))
        return not (is_done or timed_out)

    try:
        run_chain([samples, *band.down(), modem, frames], keep_going)
    except KeyboardInterrupt:
        return "interrupted by the user"
    except (OSError, ValueError) as error:
        return str(error)
    is_audio = bool(samples.reader.meter)
    if excerpt.is_needed and (advice := other_profile(excerpt, band, rate, is_audio)):
        return advice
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
