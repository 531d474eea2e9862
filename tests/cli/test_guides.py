# SPDX-License-Identifier: GPL-3.0-or-later
"""Every command of the guides runs, with stand-ins for the hardware that it names."""

import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from modem_helpers import random_bytes
from own_network import in_namespace
from rigs import card, rig  # noqa: F401
from scipy.io import wavfile
from scipy.signal import resample_poly
from transfers import command, finished, process, without_late_silence

from gnuradio import audio, blocks, voronoi

DOCS = Path(__file__).parents[2] / "docs"
PHOTO = random_bytes(1500)


def fenced(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL))


def commands(page):
    lines = fenced(page, "sh").replace("\\\n", "").splitlines()
    return [line.removeprefix("gr-voronoi ") for line in lines]


@pytest.fixture(autouse=True)
def photo(in_scratch_folder):
    Path("photo.jpg").write_bytes(PHOTO)


def has_arrived():
    copy = Path("copy.jpg").read_bytes()
    Path("copy.jpg").unlink()
    return copy == PHOTO


def test_a_researcher_gets_from_an_array_to_a_curve():
    names = {}
    exec(fenced("research.md", "python"), names)
    for name in ("ladder-4.07", "pas-4.07"):
        bers = [point.ber for point in names["points"] if point.scheme == name]
        assert bers[0] > 1e-2 and bers[-1] == 0
    assert {point.channel for point in voronoi.lab.load("mine.jsonl")} == {"custom:ripple"}
    assert [command(line) for line in commands("research.md")] == [0] * 7
    assert all(Path(name).stat().st_size > 10_000 for name in ("mine.png", "run.png", "frame.npz"))


def test_the_page_on_profiles():
    exec(fenced("profiles.md", "python"), {})
    assert list(map(command, commands("profiles.md"))) == [0, 0] and has_arrived()


@pytest.mark.usefixtures("real_drivers")
def test_a_new_radio_gets_a_first_file():
    doctor, *pairs = commands("radios.md")
    with process(doctor, stdout=subprocess.PIPE) as child:
        assert re.search("hackrf.*rtlsdr|rtlsdr.*hackrf", child.stdout.read().decode(), re.DOTALL)
    for receive, send in zip(pairs[::2], pairs[1::2], strict=True):
        assert finished(send)[0] == 0
        without_late_silence()
        assert finished(receive)[0] == 0 and has_arrived()


def test_a_voice_radio_gets_a_file(rig, card, monkeypatch):  # noqa: F811
    exec(fenced("voice-radio.md", "python"), {})
    receive, send, write, read, piped = commands("voice-radio.md")
    assert command(send.replace("rigctld", rig.ptt)) == 0 and rig.presses == 1
    sound = np.pad(card.sound()[0], 48_000)
    monkeypatch.setattr(audio, "source", lambda *_: blocks.vector_source_f(sound))
    assert command(receive) == 0 and has_arrived()
    assert command(write) == command(read) == 0 and has_arrived()

    # That is what rtl_fm gives at 24 kHz.
    resample_poly(wavfile.read("sound.wav")[1] / 2, 1, 2).astype("<i2").tofile("heard")
    with Path("heard").open() as heard:
        assert finished(piped.partition("| gr-voronoi ")[2], stdin=heard)[0] == 0 and has_arrived()


UNTIL_A_LINE = """
ip link set lo up
"$@" >lines &
while [ ! -s lines ] && kill -0 $!; do sleep 0.05; done
ip -brief address show air0
kill $!
wait $!
"""

WITH_RIG = """
import sys
from rigs import Rig
from gnuradio.voronoi.cli.main import main

rig = Rig()
sys.exit(main([rig.ptt if word == "rigctld" else word for word in sys.argv[1:]]))
"""


@pytest.mark.parametrize(
    ("index", "driver"), [(0, "soapy_driver"), (1, "real_drivers"), (2, "soapy_driver")]
)
def test_an_end_of_each_link_starts(index, driver, request):
    request.getfixturevalue(driver)
    line = commands("link.md")[index].replace("audio:", "audio:null")
    words = shlex.split(line.replace("driver=lime", "driver=voronoi_loopback,air=air,hears=other"))
    result = in_namespace("sh", "-c", UNTIL_A_LINE, "sh", sys.executable, "-c", WITH_RIG, *words)
    assert result.returncode == 0 and "10.7.0.1/24" in result.stdout, result.stderr
    assert Path("lines").read_text().startswith(("down", "idle"))


def test_the_tnc_takes_a_client(rig):  # noqa: F811
    """`check voice-link` runs kissutil itself."""
    *_, tnc, client = commands("link.md")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    assert client == "kissutil -h 127.0.0.1 -p 8001"
    line = tnc.replace("audio:", "audio:null").replace("rigctld", rig.ptt)
    with process(line.replace("8001", str(port)), stdout=subprocess.PIPE) as child:
        assert child.stdout.readline().startswith(b"KISS on 127.0.0.1")
        with socket.create_connection(("127.0.0.1", port)):
            assert any(b"clients 1" in child.stdout.readline() for _ in range(30))
