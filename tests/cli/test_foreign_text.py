# SPDX-License-Identifier: GPL-3.0-or-later
"""Text from files reaches a terminal as text, whichever way it is shown."""

import contextlib
import io
import json
import tarfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.voronoi.cli.lab_display import print_table
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.common.notes import note, printable

# It clears the screen in both ways, rings, turns the writing around, and forges a line.
ORDERS = "\x1b[2J\x9b2J\a\u202e\r\n"

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def metadata(**fields):
    return json.dumps({"global": {"core:datatype": "cf32_le"} | fields})


def receive_sigmf(**fields):
    Path("x.sigmf-meta").write_text(metadata(**fields))
    Path("x.sigmf-data").write_bytes(bytes(80))
    return ["receive", "--from", "x.sigmf-meta", "--out", "got"]


def datatype():
    return receive_sigmf(**{"core:datatype": ORDERS})


def dataset():
    return receive_sigmf(**{"core:dataset": ORDERS})


def profile():
    return receive_sigmf(**{"voronoi:profile": ORDERS})


def member_of_an_archive():
    with tarfile.open("x.sigmf", "w") as archive:
        for name in (f"{ORDERS}.sigmf-meta", "second.sigmf-meta"):
            member = tarfile.TarInfo(name)
            member.size = len(metadata())
            archive.addfile(member, io.BytesIO(metadata().encode()))
    return ["receive", "--from", "x.sigmf", "--out", "got"]


def file_name():
    Path(f"{ORDERS}.cf32").touch()
    return ["receive", "--from", f"{ORDERS}.cf32", "--out", "got"]


def file_name_too_many():
    return ["receive", "--from", "x.cf32", f"{ORDERS}.cf32", "--out", "got"]


def variable():
    np.savez("x.npz", **{ORDERS: [1, 2], "other": [3, 4]})
    return ["rates", "qam-16-gray", "--sent", "x.npz", "--received", "x.npz"]


def results_with_a_foreign_name():
    stored = Path(__file__).parents[1] / "stored/0.3.0/results.jsonl"
    Path("x.jsonl").write_text(stored.read_text().replace("e8-24-hybrid", json.dumps(ORDERS)[1:-1]))


def legend():
    results_with_a_foreign_name()
    return ["plot", "ber", "x.jsonl", "-o", "x.png"]


@pytest.mark.parametrize(
    "prepare",
    [datatype, dataset, profile, member_of_an_archive, file_name, file_name_too_many, variable],
)
def test_errors_and_notes_spell_control_characters_out(prepare, capfd):
    with contextlib.suppress(SystemExit):
        assert main(prepare()) != 0
    shown = "".join(capfd.readouterr())
    assert r"\x1b[2" in shown and shown.replace("\n", "").isprintable()


@pytest.mark.filterwarnings("default")
def test_so_do_the_warnings_of_libraries(capfd):
    assert main(legend()) == 0
    shown = "".join(capfd.readouterr())
    assert "warning: Glyph" in shown and shown.replace("\n", "").isprintable()


def test_so_do_the_notes_that_a_program_logs(caplog):
    note(f"100% {ORDERS}")
    assert caplog.messages == [r"100% \x1b[2J\x9b2J\x07\u202e\r\n"]


def test_a_table_takes_no_markup(capsys):
    print_table(["name"], [[f"[link=x]:bell:[/link]{ORDERS}"]])
    assert r"[link=x]:bell:[/link]\x1b[2J" in capsys.readouterr().out


@given(st.text())
def test_any_text_becomes_printable_and_plain_text_stays(text):
    assert printable(text).isprintable()
    assert (printable(text) == text) == text.isprintable()
