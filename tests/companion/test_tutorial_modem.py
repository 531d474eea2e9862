# SPDX-License-Identifier: GPL-3.0-or-later
"""Following the tutorial's second part gives a modem that does what the page says."""

import itertools

from canvas import Canvas, platform
from pages import TUTORIAL, fill_in, table
from window import operate

RUN_ALL_THREE = """
import re

window = opened(sys.argv[1], "first_modem")
wait_until(lambda: re.match("locked.* [1-9].* good", status_of(window, "modem_rx"), re.DOTALL))
for snr_db, words in (15, "low SNR"), (25, "locked"):
    window.set_snr_db(snr_db)
    wait_until(lambda: status_of(window, "modem_rx").startswith(words))
close(window)

for script, arrives in (sys.argv[2], False), (sys.argv[3], True):
    window = opened(script, "first_modem")
    status = window.modem_rx.status
    wait_until(lambda: status().frames_received + status().frames_failed >= 3)
    assert (status().frames_received >= 2) if arrives else (status().frames_received == 0)
    close(window)
"""


def test_the_modem_locks_then_fails_in_a_car_and_recovers_with_ofdm(tmp_path):
    canvas = Canvas()
    canvas.set("test", generate_options="qt_gui")
    keys = {block.label: key for key, block in platform().blocks.items()}
    placed = {"Options": canvas.graph.options_block}
    scripts = []
    for heading in "modem's block", "in a car", "with OFDM":
        for label, fields in table(TUTORIAL, heading):
            if label not in placed:
                placed[label] = canvas.add(keys[label], f"b{len(placed)}")
            fill_in(canvas, placed[label], fields)
        if not scripts:
            for before, after in itertools.pairwise(list(placed.values())[-6:]):
                ports = {port.name: port for port in before.sources}
                canvas.graph.connect(ports.get("symbols", before.sources[0]), after.sinks[0])
        placed["Radio Channel"].params["seed"].set_value("1")
        (tmp_path / heading).mkdir()
        scripts.append(canvas.generate(tmp_path / heading))
    operate(RUN_ALL_THREE, *scripts)
