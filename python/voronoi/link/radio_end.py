# SPDX-License-Identifier: GPL-3.0-or-later
"""A controller and the modem, between a source and a target of samples."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from gnuradio import gr

from ..common.notes import note
from ..endpoints import KINDS, Endpoint
from ..endpoints.bridges import BurstSink, IteratorSource, SampleSink, run_flowgraph
from ..endpoints.callsign import morse_seconds
from ..endpoints.endpoint import default_shaping
from ..endpoints.sample_io import SampleReader, Samples, SampleWriter
from ..modem.blocks import backoff_db_for, modem_rx, modem_tx
from ..modem.profiles import DEFAULT, Profile, ProfileLike, as_profile
from ..modem.resampling import Resampling
from ..modem.tuning import choose_timing, shift_in_cycles
from ..schemes.catalog import scheme
from .block import link_controller
from .burst_sink import WholeBurstSink
from .carrier import CarrierSense
from .kiss.block import TncController
from .kiss.tnc import Tnc
from .pacer import pacer_for
from .shared_air import Transmitter
from .station_block import StationBlock

Controller = TypeVar("Controller", bound=StationBlock[Any])


@dataclass(frozen=True)
class _Radio:
    """What a controller must know, once both devices are open."""

    bandwidth: float
    shaping: str
    profile: Profile
    delay: float
    transmitter: Transmitter | None  # if it sends in bursts


def _tolerant(reader: SampleReader) -> Iterator[Samples]:
    """A message that is not samples must not end a link."""
    has_complained = False
    while True:
        try:
            yield from reader.pieces()
            return
        except ValueError as error:
            if not has_complained:
                note(f"{error}; such messages are ignored")
            has_complained = True


def _radio_troubles(reader: SampleReader, writer: SampleWriter) -> str:
    """In a few words, or empty."""
    counts = {"overflow": reader.overflows, "underflow": writer.underflows}
    stalls = {"receiver": reader.stalled_seconds(), "transmitter": writer.stalled_seconds()}
    return ", ".join(
        [f"{name} stalled" for name, seconds in stalls.items() if seconds]
        + [f"{count} {name}{'s' * (count > 1)}" for name, count in counts.items() if count]
        + ([reading] if reader.meter and (reading := reader.meter.reading()) else [])
    )


def _must_take_turns(
    source: Endpoint, target: Endpoint, shift: float, reader: SampleReader, writer: SampleWriter
) -> bool:
    """Where the user has not said. A sound card counts as a radio that is keyed, if only by VOX."""
    is_tuned = source.kind.is_tuned and target.kind.is_tuned
    is_on_one = is_tuned and target.frequency == (source.frequency or 0) + shift
    is_shared = bool(reader.half_duplex_id) and reader.half_duplex_id == writer.half_duplex_id
    if is_shared and is_tuned and not is_on_one:
        raise ValueError(
            f"{target.address} is half duplex, so it cannot send and listen at once: give one "
            "frequency or --half-duplex to take turns, or give --from a second radio"
        )
    if is_on_one and not writer.half_duplex_id:
        raise ValueError(
            "a link sends and listens at once, so it needs two frequencies, or --half-duplex"
        )
    return is_on_one or is_shared or target.takes_sound


def _transmitter_of(target: Endpoint) -> Transmitter:
    keying, callsign = target.keying, morse_seconds(target.keying.callsign)
    if not target.takes_sound:
        return Transmitter(callsign=callsign, reports_ends=True)
    return Transmitter(keying.lead, keying.tail, callsign, keying.longest_frames, True)


def run_link(
    source: Endpoint,
    target: Endpoint,
    attach: Callable[[gr.top_block, link_controller], object],
    keep_going: Callable[[link_controller], bool],
    key_file: Path | None = None,
    **options: Any,
) -> None:
    """Runs one end of a link. `run_end` explains the arguments."""

    def controller_for(radio: _Radio) -> link_controller:
        controller = link_controller(
            radio.bandwidth,
            0,
            radio.shaping,
            delay=radio.delay,
            profile=radio.profile,
            half_duplex=radio.transmitter is not None,
            transmitter=radio.transmitter,
            key_file=key_file,
        )
        controller.prepare()
        return controller

    run_end(source, target, controller_for, attach, keep_going, **options)


def run_tnc(
    source: Endpoint,
    target: Endpoint,
    choose_scheme: Callable[[Profile, str], str],
    attach: Callable[[gr.top_block, TncController], object],
    keep_going: Callable[[TncController], bool],
    **options: Any,
) -> None:
    """The same for a KISS TNC. `choose_scheme` names its rung, given the profile and shaping."""

    def controller_for(radio: _Radio) -> TncController:
        name = choose_scheme(radio.profile, radio.shaping)
        return TncController(
            Tnc(radio.bandwidth, name, profile=radio.profile, transmitter=radio.transmitter)
        )

    run_end(source, target, controller_for, attach, keep_going, half_duplex=True, **options)


def run_end(
    source: Endpoint,
    target: Endpoint,
    controller_for: Callable[[_Radio], Controller],
    attach: Callable[[gr.top_block, Controller], object],
    keep_going: Callable[[Controller], bool],
    *,
    sps: float | None = None,
    shaping: str | None = None,
    backoff_db: float | None = None,
    shift: float = 0,
    report_troubles: Callable[[str], None] = lambda _: None,
    profile: ProfileLike = DEFAULT,
    half_duplex: bool = False,
) -> None:
    """Runs one end until `keep_going` says no, or a part of it fails.

    `attach` connects the controller's packets, as a `PacketPort`'s does. What it returns is kept
    alive, and its `error` ends the link. `shift` is how many hertz above the source's centre the
    other end lies. `report_troubles` is told of the radios' stalls and lost samples before each
    `keep_going`. A half-duplex device or a sound card takes turns even without `half_duplex`.
    """
    if source.kind.is_stored or target.kind.is_stored or target.rate is None:
        live = ", ".join(kind.syntax for kind in KINDS if not kind.is_stored)
        raise ValueError(f"a link runs over {live}, at a given sample rate")
    path, _ = choose_timing(as_profile(profile), sps, target.rate)
    asked_rate = target.rate
    source, target = source.with_profile(path), target.with_profile(path)
    shaping = shaping or default_shaping(target, path)
    if backoff_db is None:
        backoff_db = backoff_db_for(shaping, path)
    # Only its shaping lasts: the controller names a rung before its first frame.
    first = scheme("ladder-3.08", shaping=shaping)

    def sending(radio_rate: float | None) -> tuple[Resampling, modem_tx]:
        band = Resampling(*choose_timing(path, sps, target.rate, radio_rate))
        return band, modem_tx(first, band.modem_sps, backoff_db, tail=0, profile=path)

    def listening(radio_rate: float | None) -> tuple[Resampling, float]:
        _, heard = choose_timing(path, sps, source.rate, radio_rate)
        return Resampling(path, heard), heard * shift_in_cycles(shift, radio_rate or source.rate)

    sending(None), listening(None)  # so that a mistake is refused before a radio is touched

    with contextlib.ExitStack() as resources:
        # A HackRF that has not yet changed direction keeps what was set last, and it first listens.
        writer = target.open_writer()
        closing = resources.enter_context(contextlib.ExitStack())
        closing.callback(writer.close, flush=False)
        reader = resources.enter_context(contextlib.closing(source.open_reader()))
        in_bursts = half_duplex or _must_take_turns(source, target, shift, reader, writer)
        rate = writer.rate or asked_rate
        pacer = pacer_for(writer, rate, target.clock, in_bursts)
        (sent, sender), (heard, aside) = sending(writer.rate), listening(reader.rate)
        receiver = modem_rx(heard.sps, shift=aside, profile=path)
        receiver.set_log_level("error")  # the link has a status of its own
        transmitter = _transmitter_of(target) if in_bursts else None
        radio = _Radio(rate / sent.sps, shaping, path, 2 * pacer.delay, transmitter)
        controller = controller_for(radio)

        samples = IteratorSource(_tolerant(reader), np.complex64)
        sink = (WholeBurstSink if in_bursts else BurstSink)(pacer.offer, sent.factor)
        flowgraph = gr.top_block()
        # Python's blocks must outlive the flowgraph's run, so each has a name here.
        chains = [[samples, receiver], [sender, *sent.up(), sink]]
        if in_bursts:
            pacer.owner = controller
            sense = CarrierSense(
                radio.bandwidth,
                heard.modem_sps,
                controller.note_carrier,
                lambda: pacer.is_sending,
            )
            chains.append([samples, *heard.around(aside), SampleSink(sense.write)])
        for chain in chains:
            flowgraph.connect(*chain)
        for port in ("pdus", "status"):
            flowgraph.msg_connect(receiver, port, controller, port)
        for port in ("pdus", "scheme"):
            flowgraph.msg_connect(controller, port, sender, port)
        parts = samples, sink, attach(flowgraph, controller), pacer

        def goes_on() -> bool:
            report_troubles(_radio_troubles(reader, writer))
            if reader.stalled_seconds() >= source.timeout:
                raise OSError(reader.stall())
            return keep_going(controller) and not any(getattr(p, "error", None) for p in parts)

        def sign_off() -> None:
            """With a last callsign, unless that would prolong a burst that was to be cut off."""
            if target.keying.callsign and not was_sending:
                closing.pop_all()
                writer.close(flush=True)

        was_sending = False
        controller.note_carrier(is_busy=True)  # until it has listened
        with pacer:
            try:
                run_flowgraph(flowgraph, parts, goes_on)
            except KeyboardInterrupt:
                resources.callback(sign_off)
                raise
            finally:
                was_sending = in_bursts and pacer.is_sending
        sign_off()
