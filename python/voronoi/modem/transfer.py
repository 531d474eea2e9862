# SPDX-License-Identifier: GPL-3.0-or-later
"""Sending and receiving one file through the modem."""

import contextlib
import itertools
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gnuradio import gr

from ..catalog import as_scheme
from .blocks import DEFAULT_BACKOFF_DB, SchemeLike, modem_rx, modem_tx
from .bridges import FrameSink, IteratorSource, ReaderSource, WriterSink
from .chunks import Manifest
from .endpoints import Endpoint
from .files import Assembler, describe_file, read_chunks, spooled
from .radio import hertz
from .sample_io import ReceiverLeft, SampleReader, note
from .symbol_rate import choose_sps

# Called a few times a second with the frames done, their total if known, and a line of status.
Progress = Callable[[int, int | None, str], None]

# A radio gets empty frames for this long before the file, while its gain and oscillator settle.
_FILLER_SECONDS = 0.25
_POLL_SECONDS = 0.05


def _run(chain: Sequence[Any], keep_going: Callable[[], bool]) -> None:
    """Runs blocks in a row until they end or `keep_going` says no, and raises what they caught."""
    flowgraph = gr.top_block()
    flowgraph.connect(*chain)
    flowgraph.start()
    ended = threading.Event()

    def wait() -> None:
        flowgraph.wait()
        ended.set()

    threading.Thread(target=wait, daemon=True).start()
    try:
        while not ended.wait(_POLL_SECONDS) and keep_going():
            pass
    finally:
        flowgraph.stop()
        ended.wait()
    keep_going()
    for block in (chain[0], chain[-1]):
        if error := getattr(block, "error", None):
            raise error


def send_file(
    path: Path,
    target: Endpoint,
    scheme: SchemeLike,
    *,
    sps: float | None = None,
    symbol_rate: float | None = None,
    backoff_db: float = DEFAULT_BACKOFF_DB,
    repeat: int = 1,
    progress: Progress = lambda *_: None,
) -> Manifest:
    """Returns when the whole file has gone. With no `sps` or `symbol_rate`, sps is 2."""
    if repeat < 1:
        raise ValueError(f"the file must be sent at least once, not {repeat} times")
    target.refuse_overlap(path)
    scheme = as_scheme(scheme)

    def modem_for(radio_rate: float | None) -> modem_tx:
        return modem_tx(scheme, choose_sps(sps, symbol_rate, target.rate, radio_rate), backoff_db)

    modem = modem_for(None)  # so that a mistake is refused before the target is touched
    with spooled(path, target.timeout) as file:
        manifest = describe_file(file, modem.frame_bytes)
        passes = itertools.chain.from_iterable(read_chunks(file, manifest) for _ in range(repeat))
        try:
            with target.sink() as sink:
                if sink.writer.rate:
                    modem = modem_for(sink.writer.rate)
                _send_chunks(passes, repeat * manifest.chunks, modem, sink, progress)
        except ReceiverLeft:
            # A receiver leaves when it has the file, for which it does not need the last guard.
            if sink.writer.samples_written() / modem.frame_samples < manifest.chunks - 0.001:
                raise
    return manifest


def _send_chunks(
    chunks: Iterator[bytes], count: int, modem: modem_tx, sink: WriterSink, progress: Progress
) -> None:
    fillers = math.ceil(_FILLER_SECONDS * (sink.writer.rate or 0) / modem.frame_samples)
    frames = itertools.chain(itertools.repeat(bytes(modem.frame_bytes), fillers), chunks)
    source = IteratorSource((np.frombuffer(frame, np.uint8) for frame in frames), np.uint8)

    def show() -> bool:
        progress(sink.writer.samples_written() // modem.frame_samples, fillers + count, "")
        return True

    _run([source, modem, sink], show)


def receive_file(
    source: Endpoint,
    path: Path,
    *,
    sps: float | None = None,
    symbol_rate: float | None = None,
    shift: float = 0,
    schemes: Sequence[SchemeLike] = (),
    progress: Progress = lambda *_: None,
) -> Manifest:
    """Raises IncompleteTransfer unless the file arrives whole, also when interrupted.

    `shift` is how many hertz above the centre the signal lies.
    """
    source.refuse_overlap(path)
    prepared = [as_scheme(scheme) for scheme in schemes]
    samples = source.source()
    with contextlib.closing(samples.reader) as reader:
        rate = source.rate or reader.rate
        sps = choose_sps(sps, symbol_rate, rate, reader.rate if source.is_radio else None)
        if source.is_radio:
            rate = reader.rate
        symbol_rate = rate / sps if rate and sps else symbol_rate
        modem = modem_rx(sps, prepared, shift=_in_symbol_rates(shift, symbol_rate, sps))
        assembler = Assembler(path, source.timeout)
        timeout = source.timeout if reader.is_live else math.inf
        cause = _listen(samples, modem, assembler, timeout, progress)
    manifest = assembler.finish("; ".join(filter(None, [reader.losses(), cause])))
    if losses := reader.losses():
        note(losses)
    if modem.status().iq_swapped:
        note("I and Q were swapped in these samples")
    return manifest


def _in_symbol_rates(shift: float, symbol_rate: float | None, sps: float) -> float:
    if shift == 0:
        return 0
    if symbol_rate is None:
        raise ValueError("--shift needs the sample rate, which is not known here: give --rate")
    if not abs(shift) <= (limit := symbol_rate * sps / 2):
        raise ValueError(f"--shift must be within half the sample rate, {hertz(limit)}")
    return max(-sps / 2, min(shift / symbol_rate, sps / 2))


def _listen(
    samples: ReaderSource, modem: modem_rx, assembler: Assembler, timeout: float, progress: Progress
) -> str:
    """Runs until the file is whole or nothing more comes, and returns what may have gone wrong."""
    last_frame = time.monotonic()
    timed_out = False

    def take(frame: bytes) -> None:
        nonlocal last_frame
        last_frame = time.monotonic()
        assembler.add(frame)

    def keep_going() -> bool:
        nonlocal timed_out
        total = assembler.manifest.chunks if assembler.manifest else None
        progress(len(assembler.arrived), total, modem.status().text)
        timed_out = timed_out or time.monotonic() - last_frame > timeout
        return not (assembler.complete or timed_out)

    try:
        _run([samples, modem, FrameSink(take)], keep_going)
    except KeyboardInterrupt:
        return "interrupted by the user"
    except (OSError, ValueError) as error:
        return str(error)
    ending = f"no frame came for {timeout:g} s" if timed_out else "the recording ended"
    return _explain(modem.status(), samples.reader, ending)


def _explain(status: Any, reader: SampleReader, ending: str) -> str:
    # Once a frame has decoded, the samples were in the right format whatever they look like.
    if status.frames_received == 0 and (fault := reader.format_fault()):
        return fault
    if reasons := "; ".join(filter(None, [status.main_failure, reader.stall()])):
        return reasons
    return ending if status.locked or status.state == "searching" else f"{ending}; {status.text}"
