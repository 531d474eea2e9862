# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a command that a signal may end, and whose standard streams may be closed or full.

It needs only the standard library, so that the doctor can use it when nothing else loads.
"""

import contextlib
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator

from ..common.notes import printable

_ENDING_SIGNALS = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP")]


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
        print(f"gr-voronoi: {printable(message)}", file=sys.stderr)


@contextlib.contextmanager
def _ending_as_ctrl_c(caught: list[int]) -> Iterator[None]:
    """Only the first signal interrupts: shells and `timeout` send a second during the clean-up."""

    def interrupt(number: int, _: object) -> None:
        caught.append(number)
        if len(caught) == 1:
            raise KeyboardInterrupt

    with contextlib.ExitStack() as restoring:
        for number in _ENDING_SIGNALS:
            is_ours = threading.current_thread() is threading.main_thread()
            if is_ours and signal.getsignal(number) == signal.SIG_DFL:  # not under nohup
                restoring.callback(signal.signal, number, signal.signal(number, interrupt))
        yield


def guarded(command: Callable[[], int]) -> int:
    """The command's exit status. Its errors become one line."""
    _fill_closed_streams()
    caught: list[int] = []
    try:
        try:
            with _ending_as_ctrl_c(caught), warnings.catch_warnings():
                warnings.showwarning = lambda message, *_: say(f"warning: {message}")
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
        return 128 + (caught[0] if caught else signal.SIGINT)
    finally:
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:  # Python would complain again at exit
                _send_nowhere(stream.fileno())
    return status
