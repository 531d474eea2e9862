# SPDX-License-Identifier: GPL-3.0-or-later
"""Following the tutorial's second part gives a modem that does what the page says."""

import itertools
import re

from canvas import Canvas, platform
from test_manual import TUTORIAL, table
from window import operate

RUN_ALL_THREE = """
import re

window = opened(sys.argv[1], "first_modem")
wait_until(lambda: re.match("locked.* [1-9].* good", window.status, re.DOTALL))
for snr_db, words in (15, "low SNR"), (25, "locked"):
    window.set_snr_db(snr_db)
    wait_until(lambda: window.status.startswith(words))
close(window)

for script, arrives in (sys.argv[2], False), (sys.argv[3], True):
    window = opened(script, "first_modem")
    status = window.modem_rx.status
    wait_until(lambda: status().frames_received + status().frames_failed >= 3)
    assert (status().frames_received >= 2) if arrives else (status().frames_received == 0)
    close(window)
"""


def fill_in(canvas, block, fields):
    """As a user would: by the labels that show at that moment."""
    for name, text in re.findall(r"(?:^|, )([^`]+) `([^`]+)`", fields):
        (field,) = (p for p in block.params.values() if p.name == name and p.hide != "all")
        choices = {shown: value for value, shown in field.options.items()}
        field.set_value(choices[text] if field.is_enum() else choices.get(text, text))
        canvas.graph.rewrite()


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
