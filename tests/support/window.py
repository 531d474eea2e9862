# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph's window, in a process of its own."""

import sys

from canvas import output_of

PRELUDE = """
import os, runpy, sys, time
from PyQt5 import Qt

application = Qt.QApplication([])

def opened(script, name, prepare=id, **parameters):
    sys.path.insert(0, os.path.dirname(script))
    names = runpy.run_path(script)
    window = names[name](**parameters)
    names.get("snippets_main_after_init", id)(window)
    prepare(window)
    window.start()
    window.show()
    return window

def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        application.processEvents()
        time.sleep(0.02)

def status_of(window, name):
    return window.findChild(Qt.QLabel, name).text().removeprefix(name + ": ")

def close(window):
    window.stop()
    window.wait()
"""


def operate(steps, *arguments):
    """What these lines of Python print. They may call the functions above."""
    return output_of(sys.executable, "-c", PRELUDE + steps, *arguments)
