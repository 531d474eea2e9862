"""Sending and receiving one file through the modem."""

import itertools
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gnuradio import gr

from .blocks import DEFAULT_BACKOFF_DB, SchemeLike, modem_rx, modem_tx
from .bridges import Array, FrameSink, IteratorSource
from .chunks import Manifest
from .endpoints import Endpoint
from .files import Assembler, describe_file, read_chunks

# Called a few times a second with the frames done, their total if known, and a line of status.
Progress = Callable[[int, int | None, str], None]

# A radio gets empty frames for this long before and after the file: its gain and oscillator have
# to settle first, and it drops what is still in its buffers when it stops.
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
    sps: int = 2,
    backoff_db: float = DEFAULT_BACKOFF_DB,
    repeat: int = 1,
    progress: Progress = lambda *_: None,
) -> Manifest:
    if repeat < 1:
        raise ValueError(f"the file must be sent at least once, not {repeat} times")
    target.refuse_overlap(path)
    modem = modem_tx(scheme, sps, backoff_db)
    manifest = describe_file(path, modem.frame_bytes)
    filler_samples = _FILLER_SECONDS * (target.rate or 0) if target.is_radio else 0
    fillers = math.ceil(filler_samples / modem.frame_samples)
    total = repeat * manifest.chunks + 2 * fillers

    def frames() -> Iterator[Array]:
        filler = np.zeros(modem.frame_bytes, np.uint8)
        yield from itertools.repeat(filler, fillers)
        for _ in range(repeat):
            for chunk in read_chunks(path, manifest):
                yield np.frombuffer(chunk, np.uint8)
        yield from itertools.repeat(filler, fillers)

    with target.sink() as sink:

        def show() -> bool:
            progress(sink.nitems_read(0) // modem.frame_samples, total, "")
            return True

        _run([IteratorSource(frames(), np.uint8), modem, sink], show)
    return manifest


def receive_file(
    source: Endpoint,
    path: Path,
    *,
    sps: int = 2,
    schemes: Sequence[SchemeLike] = (),
    progress: Progress = lambda *_: None,
) -> Manifest:
    """Raises IncompleteTransfer unless the file arrives whole, also when interrupted."""
    source.refuse_overlap(path)
    modem = modem_rx(sps, schemes)
    samples = source.source()
    assembler = Assembler(path)
    last_frame = time.monotonic()

    def take(frame: bytes) -> None:
        nonlocal last_frame
        last_frame = time.monotonic()
        assembler.add(frame)

    def keep_going() -> bool:
        total = assembler.manifest.chunks if assembler.manifest else None
        progress(len(assembler.arrived), total, modem.status().text)
        timed_out = source.path is None and time.monotonic() - last_frame > source.timeout
        return not (assembler.complete or timed_out)

    try:
        _run([samples, modem, FrameSink(take)], keep_going)
        cause = _explain(modem.status(), source)
    except KeyboardInterrupt:
        cause = "interrupted by the user"
    except (OSError, ValueError) as error:
        cause = str(error)
    return assembler.finish(cause)


def _explain(status: Any, source: Endpoint) -> str:
    ending = "the recording ended" if source.path else f"no frame came for {source.timeout:g} s"
    if status.last_failure:
        return str(status.last_failure)
    return ending if status.locked or status.state == "searching" else f"{ending}; {status.text}"
