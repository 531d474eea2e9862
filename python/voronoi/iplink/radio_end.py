# SPDX-License-Identifier: GPL-3.0-or-later
"""A controller and the modem, between a source and a target of samples."""

import contextlib
from collections.abc import Callable, Iterator

import numpy as np

from gnuradio import gr

from ..catalog import scheme
from ..modem.blocks import backoff_db_for, modem_rx, modem_tx
from ..modem.bridges import IteratorSource, SampleSink, run_flowgraph
from ..modem.endpoints import Endpoint
from ..modem.radio_streams import RadioWriter
from ..modem.sample_io import SampleReader, Samples, note
from ..modem.symbol_rate import choose_sps
from ..modem.transfer import default_shaping
from ..modem.zeromq import PushWriter
from .block import link_controller
from .pacer import Pacer

# A radio gets this much ahead of what it must hold anyway, for the hold-ups of a busy host.
_RADIO_RESERVE_SECONDS = 0.02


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
) -> None:
    """Runs one end until `keep_going` says no. `attach` connects the controller's packet ports."""
    if source.path or target.path or target.rate is None:
        raise ValueError("a link runs over soapy:ARGS, tcp:// or ipc://, at a given sample rate")
    if source.is_radio and target.is_radio and source.frequency == target.frequency:
        raise ValueError("a link sends and listens at once, so it needs two frequencies")
    shaping = shaping or default_shaping(target)
    if backoff_db is None:
        backoff_db = backoff_db_for(shaping)
    # Only its shaping lasts: the controller names a rung before its first frame.
    first = scheme("ladder-3.08", shaping=shaping)
    modem_tx(first, choose_sps(sps, symbol_rate, target.rate), backoff_db)  # refuses mistakes early

    with contextlib.ExitStack() as resources:
        reader = resources.enter_context(contextlib.closing(source.open_reader()))
        writer = target.open_writer()
        resources.callback(writer.close, flush=False)
        rate = writer.rate or target.rate
        sent_sps = choose_sps(sps, symbol_rate, target.rate, writer.rate)
        if isinstance(writer, RadioWriter):
            reserve = writer.block_samples / rate + _RADIO_RESERVE_SECONDS
            pacer = Pacer(writer.write, rate, reserve, is_metered=False)
        else:
            assert isinstance(writer, PushWriter)
            reserve, pacer = 0, Pacer(writer.write_or_drop, rate, 0, is_metered=True)

        controller = link_controller(rate / sent_sps, 0, shaping, delay=2 * reserve)
        controller.prepare()
        sender = modem_tx(first, sent_sps, backoff_db, tail=0)
        receiver = modem_rx(choose_sps(sps, symbol_rate, source.rate, reader.rate))
        samples, sink = IteratorSource(_tolerant(reader), np.complex64), SampleSink(pacer.offer)
        flowgraph = gr.top_block()
        flowgraph.connect(samples, receiver)
        flowgraph.connect(sender, sink)
        for port in ("pdus", "status"):
            flowgraph.msg_connect(receiver, port, controller, port)
        for port in ("pdus", "scheme"):
            flowgraph.msg_connect(controller, port, sender, port)
        _attached = attach(flowgraph, controller)  # Python's blocks must outlive the flowgraph

        parts = samples, sink, resources.enter_context(pacer)
        run_flowgraph(
            flowgraph,
            parts,
            lambda: keep_going(controller) and not any(part.error for part in parts),
        )
