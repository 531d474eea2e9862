# SPDX-License-Identifier: GPL-3.0-or-later
"""A controller and the modem, between a source and a target of samples."""

import contextlib
from collections.abc import Callable, Iterator

import numpy as np

from gnuradio import gr

from ..catalog import scheme
from ..endpoints import KINDS, Endpoint
from ..endpoints.bridges import BurstSink, IteratorSource, run_flowgraph
from ..endpoints.endpoint import default_shaping
from ..endpoints.sample_io import SampleReader, Samples, SampleWriter
from ..modem.blocks import backoff_db_for, modem_rx, modem_tx
from ..modem.profiles import ProfileLike, as_profile
from ..modem.resampling import Resampling
from ..modem.symbol_rate import choose_timing, shift_in_symbol_rates
from ..notes import note
from .block import link_controller
from .pacer import pacer_for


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
    )


def run_link(
    source: Endpoint,
    target: Endpoint,
    attach: Callable[[gr.top_block, link_controller], object],
    keep_going: Callable[[link_controller], bool],
    *,
    sps: float | None = None,
    symbol_rate: float | None = None,
    shaping: str | None = None,
    backoff_db: float | None = None,
    shift: float = 0,
    report_troubles: Callable[[str], None] = lambda _: None,
    profile: ProfileLike = None,
) -> None:
    """Runs one end until `keep_going` says no, or a part of it fails.

    `attach` connects the controller's packets, as a `PacketPort`'s does. What it returns is kept
    alive, and its `error` ends the link. `shift` is how many hertz above the source's centre the
    other end lies. `report_troubles` is told of the radios' stalls and lost samples before each
    `keep_going`.
    """
    if source.kind.is_stored or target.kind.is_stored or target.rate is None:
        live = ", ".join(kind.syntax for kind in KINDS)
        raise ValueError(f"a link runs over {live}, at a given sample rate")
    is_tuned = source.kind.is_tuned and target.kind.is_tuned
    if is_tuned and target.frequency == (source.frequency or 0) + shift:
        raise ValueError("a link sends and listens at once, so it needs two frequencies")
    path, _ = choose_timing(as_profile(profile), sps, symbol_rate, target.rate)
    shaping = shaping or default_shaping(target, profile=path)
    if backoff_db is None:
        backoff_db = backoff_db_for(shaping, path)
    # Only its shaping lasts: the controller names a rung before its first frame.
    first = scheme("ladder-3.08", shaping=shaping)

    def sending(radio_rate: float | None) -> tuple[Resampling, modem_tx]:
        _, sent = choose_timing(path, sps, symbol_rate, target.rate, radio_rate)
        band = Resampling(sent, 0, path)
        return band, modem_tx(first, band.modem_sps, backoff_db, tail=0, profile=path)

    def listening(radio_rate: float | None) -> Resampling:
        _, heard = choose_timing(path, sps, symbol_rate, source.rate, radio_rate)
        rate = radio_rate or source.rate
        return Resampling(heard, shift_in_symbol_rates(shift, rate and rate / heard, heard), path)

    sending(None), listening(None)  # so that a mistake is refused before a radio is touched

    with contextlib.ExitStack() as resources:
        reader = resources.enter_context(contextlib.closing(source.open_reader()))
        writer = target.open_writer()
        resources.callback(writer.close, flush=False)
        if reader.half_duplex_id and reader.half_duplex_id == writer.half_duplex_id:
            raise ValueError(
                f"{target.address} is half duplex, so it cannot send and listen at once: give "
                "--from a second radio"
            )
        rate = writer.rate or target.rate
        pacer = pacer_for(writer, rate, target.clock)
        (sent, sender), heard = sending(writer.rate), listening(reader.rate)
        receiver = modem_rx(heard.modem_sps, shift=heard.modem_shift, profile=path)
        controller = link_controller(
            rate / sent.sps, 0, shaping, delay=2 * pacer.delay, profile=path
        )
        controller.prepare()

        samples = IteratorSource(_tolerant(reader), np.complex64)
        sink = BurstSink(pacer.offer, sent.factor)
        flowgraph = gr.top_block()
        # Python's blocks must outlive the flowgraph's run, so each has a name here.
        chains = [samples, *heard.down(), receiver], [sender, *sent.up(), sink]
        for chain in chains:
            flowgraph.connect(*chain)
        for port in ("pdus", "status"):
            flowgraph.msg_connect(receiver, port, controller, port)
        for port in ("pdus", "scheme"):
            flowgraph.msg_connect(controller, port, sender, port)
        parts = samples, sink, attach(flowgraph, controller), resources.enter_context(pacer)

        def goes_on() -> bool:
            report_troubles(_radio_troubles(reader, writer))
            if reader.stalled_seconds() >= source.timeout:
                raise OSError(reader.stall())
            return keep_going(controller) and not any(getattr(p, "error", None) for p in parts)

        run_flowgraph(flowgraph, parts, goes_on)
