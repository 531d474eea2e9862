# SPDX-License-Identifier: GPL-3.0-or-later
"""receive_until.py WORDS ARGS: `receive`, whose time-out comes once it has seen what WORDS say.

So a busy machine cannot make it give up too early.
"""

import contextlib
import sys
import time

from gnuradio.voronoi.cli import receive
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.endpoints import Endpoint
from gnuradio.voronoi.endpoints.clock import HOST_CLOCK

_TIMEOUT = 90


def run(awaited, *arguments):
    open_reader, readers, skipped = Endpoint.open_reader, [], []

    def opened(endpoint):
        readers.append(open_reader(endpoint))
        return readers[0]

    def watch(report):
        lacking = f"lacks {(report.total_frames or 0) - report.frames}."
        if awaited in " ".join([readers[0].stall(), readers[0].losses(), report.text, lacking]):
            skipped.append(_TIMEOUT)

    Endpoint.open_reader = opened
    HOST_CLOCK.now = lambda: time.monotonic() + sum(skipped)
    receive.show_progress = lambda: contextlib.nullcontext(watch)
    return main(["receive", *arguments, "--timeout", str(_TIMEOUT)])


if __name__ == "__main__":
    sys.exit(run(*sys.argv[1:]))
