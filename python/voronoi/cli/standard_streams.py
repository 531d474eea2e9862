# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a command whose standard streams may be closed, broken or full.

It needs only the standard library, so that the doctor can use it when nothing else loads.
"""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Callable


def _send_nowhere(descriptor: int) -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    if nowhere != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
    os.set_inheritable(descriptor, True)


def _fill_closed_streams() -> None:
    """Or the next file that is opened takes a stream's number, and gets its messages."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        try:
            os.fstat(descriptor)
        except OSError:
            _send_nowhere(descriptor)
        if getattr(sys, name) is None:
            mode = "w" if descriptor else "r"
            setattr(sys, name, os.fdopen(descriptor, mode, errors="replace", closefd=False))


def say(message: str) -> None:
    """On standard error, if anyone is there."""
    with contextlib.suppress(OSError):
        print(f"gr-voronoi: {message}", file=sys.stderr)


def guarded(command: Callable[[], int]) -> int:
    """The command's exit status. Its errors become one line."""
    _fill_closed_streams()
    try:
        try:
            status = command()
        except SystemExit:  # after --help
            sys.stdout.flush()
            raise
        sys.stdout.flush()
    except BrokenPipeError:
        return 141
    except (ValueError, OSError) as error:
        say(f"error: {error}")
        return 2 if isinstance(error, ValueError) else 1
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    finally:
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:  # Python would complain again at exit
                _send_nowhere(stream.fileno())
    return status
