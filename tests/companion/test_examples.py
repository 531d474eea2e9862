# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example compiles, and those of the plain link give the right error rates."""

import json
import shutil
import sys

import pytest
from canvas import ROOT, Canvas, output_of, printed_ber
from flow import run

EXAMPLES = sorted((ROOT / "examples").glob("*.grc"))

# Prints each link's BER at the slider's first position and at a second one.
WATCH_COMPARISON = """
import json, runpy, sys, time
from PyQt5 import Qt

application = Qt.QApplication([])
window = runpy.run_path(sys.argv[1])["live_comparison"]()
counters = window.leech_errors, window.qam_errors

def watch(frames):
    for counter in counters:
        counter.reset()
    while min(counter.counts().frames for counter in counters) < frames:
        application.processEvents()
        time.sleep(0.02)
    return [counter.ber() for counter in counters]

window.start()
window.show()
first = watch(5)
window._snr_db_win.d_widget.counter.setValue(20)
while max(watch(2)) > 1e-3:
    pass
print(json.dumps([first, watch(3)]))
window.stop()
window.wait()
"""


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    output_of(sys.executable, shutil.which("grcc"), "--output", folder, *EXAMPLES)
    return folder


def test_every_example_compiles(compiled):
    scripts = sorted(compiled.glob("*.py"))
    assert len(scripts) >= len(EXAMPLES) >= 4
    for script in scripts:
        compile(script.read_text(), script.name, "exec")


def test_the_radio_link_delivers_its_text():
    assert "Hello, radio\nlocked" in output_of(sys.executable, ROOT / "examples/radio_link.py")


def test_the_first_link_and_its_script_agree(compiled):
    ber = printed_ber(compiled / "first_link.py")
    assert 2e-4 < ber < 1e-3
    assert printed_ber(ROOT / "examples/first_link.py") == ber


@pytest.mark.parametrize(
    ("name", "low_snr_db", "most_ber"),
    [("multilevel_dvbs2", "17", 5e-4), ("bicm_gr_fec", "14", 5e-3)],
)
def test_low_level_links_have_a_waterfall(compiled, name, low_snr_db, most_ber):
    assert printed_ber(compiled / f"{name}.py") < most_ber
    assert printed_ber(compiled / f"{name}.py", "--snr-db", low_snr_db) > 0.02


@pytest.mark.parametrize(
    ("example", "names"),
    [
        ("multilevel_dvbs2.grc", ("mapper", "llr", "demapper")),
        ("bicm_gr_fec.grc", ("mapper", "llr")),
    ],
)
def test_low_level_links_are_exact_at_high_snr_also_with_python_blocks(example, names, tmp_path):
    for language in ("cpp", "python"):
        canvas = Canvas(example)
        canvas.set("snr_db", value="40")
        canvas.set("head", num_items="3 * scheme.payload_bytes")
        for name in names:
            canvas.set(name, language=language)
        graph = canvas.top_block(tmp_path)
        run(graph)
        assert (graph.errors.counts().frames, graph.errors.counts().bit_errors) == (3, 0)


def test_the_live_comparison_shows_the_gain_and_follows_its_slider(compiled):
    printed = output_of(sys.executable, "-c", WATCH_COMPARISON, compiled / "live_comparison.py")
    (leech, qam), later = json.loads(
        next(line for line in printed.splitlines() if line.startswith("[["))
    )
    assert 0 < leech < 1e-3
    assert qam > 1e-2
    assert max(later) < 1e-4
