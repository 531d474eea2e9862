# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that survive lost frames, and runs that carry on from each other."""

import io
import itertools
import os
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from modem_helpers import random_bytes
from rich.console import Console
from transfers import DATA, TAIL_SAMPLES, arrives, command, file_to_send, sent_samples  # noqa: F401

from gnuradio.voronoi.cli import transfer_options
from gnuradio.voronoi.transfer import Report, erasure
from gnuradio.voronoi.transfer.assembler import Assembler, IncompleteTransfer
from gnuradio.voronoi.transfer.chunks import Manifest, pack_chunk
from gnuradio.voronoi.transfer.files import describe_file, read_chunks


def transmission(percent=0, repeat=1, size=10, path=Path("sent")):
    manifest = describe_file(path, size, percent or 1e-9, repeat)
    rows = repeat * erasure.rows_in_pass(manifest, percent)
    return erasure.count_sent(manifest, rows), read_chunks(
        path, manifest, erasure.sent_indices(manifest, rows)
    )


def chunks_of(data, *arguments, **settings):
    Path("sent").write_bytes(data)
    count, chunks = transmission(*arguments, **settings)
    chunks = list(chunks)
    assert len(chunks) == count
    return chunks


def assembled(chunks):
    """The file, or None."""
    assembler = Assembler(Path("got"))
    for chunk in chunks:
        assembler.add(chunk)
    try:
        assembler.finish()
    except IncompleteTransfer:
        return None
    return Path("got").read_bytes()


def forget():
    for path in Path().glob("got*"):
        path.unlink()


@settings(max_examples=40, deadline=None)
@given(st.integers(0, 600), st.sampled_from([1, 10, 33, 75]), st.randoms())
def test_that_share_of_the_frames_may_be_lost_and_no_frame_is_wasted(length, percent, random):
    data = random_bytes(length)
    chunks = chunks_of(data, percent)
    needed = max(1, -(-length // 10))
    assert len(chunks) - needed >= len(chunks) * percent / 100 - 1e-9
    forget()
    assert assembled(random.sample(chunks, needed)) == data
    assert assembled(random.sample(chunks, needed - 1)) is None


@pytest.mark.parametrize(
    "is_lost",
    [
        lambda n: n < 490,
        lambda n: 1234 <= n < 1234 + 490,
        lambda n: n >= 2500 - 490,
        lambda n: n % 10 == 0,
        lambda n: np.random.default_rng(n).random() < 0.13,
    ],
    ids=["start", "burst", "end", "regular", "random"],
)
def test_a_file_of_many_groups(is_lost):
    data = random_bytes(19_995)
    chunks = chunks_of(data, 20)
    assert len(chunks) == 2500
    assert assembled(chunk for n, chunk in enumerate(chunks) if not is_lost(n)) == data


@pytest.mark.parametrize("length", [95, 4000])
def test_a_repeat_is_new_parity_and_enough_on_its_own(length):
    data = random_bytes(length)
    chunks = chunks_of(data, repeat=2)
    assert len(set(chunks)) == len(chunks)
    assert assembled(chunks[len(chunks) // 2 :]) == data


def test_memory_stays_flat():
    def peak_bytes(chunk_count):
        Path("sent").write_bytes(random_bytes(chunk_count * 2000))
        tracemalloc.start()
        assembler = Assembler(Path("got"))
        for number, chunk in enumerate(transmission(5, size=2000)[1]):
            if number % 100:
                assembler.add(chunk)
        assembler.finish()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(6000) < peak_bytes(1500) + 200_000


def test_runs_carry_on_from_each_other_with_their_parity():
    data = random_bytes(200)
    chunks = chunks_of(data, 50)
    assert assembled(chunks[25:32]) is None
    assert assembled(chunks[3:10]) is None
    assert assembled(chunks[34:]) == data
    assert sorted(os.listdir()) == ["got", "sent"]


def test_a_run_carries_on_when_the_sender_has_changed_its_scheme():
    data = random_bytes(205)
    assert assembled(chunks_of(data)[7:]) is None
    assert assembled(chunks_of(data, size=24)[:2]) is None
    assert assembled(chunks_of(data, size=24)[2:3]) == data


@pytest.mark.parametrize("victim", ["got.partial", "got.partial.log"])
@pytest.mark.parametrize(
    "harm", [lambda b: b[:-5], lambda b: b[:60] + b"??" + b[62:], lambda b: b"", lambda b: b[::-1]]
)
def test_what_is_damaged_between_runs_is_not_trusted(victim, harm):
    data = random_bytes(200)
    chunks = chunks_of(data, 50)
    assert assembled([*chunks[:17], *chunks[20:22]]) is None
    Path(victim).write_bytes(harm(Path(victim).read_bytes()))
    assert assembled(chunks[17:]) == data


def test_another_files_partial_and_a_running_receivers_are_left_alone():
    assert assembled(chunks_of(b"x" * 50)[:2]) is None
    kept = Path("got.partial").read_bytes()
    chunks, other_run = chunks_of(b"y" * 50), Assembler(Path("got"))
    other_run.add(chunks[0])
    assert assembled(chunks[1:]) is None
    assert Path("got.partial").read_bytes() == kept
    for chunk in chunks[1:]:
        other_run.add(chunk)
    other_run.finish()


@settings(deadline=None)
@given(
    st.lists(
        st.tuples(st.integers(0, 600), st.integers(0, 4) | st.integers(0, 2**32 - 1)), max_size=30
    ),
    st.integers(0, 70),
)
def test_any_chunks_with_a_good_crc_give_no_wrong_file_and_no_crash(places, length):
    forget()
    assert (
        assembled(
            pack_chunk(Manifest(length, bytes(32), 10, groups), index, b"z" * 10)
            for index, groups in places
        )
        is None
    )


def test_send_and_receive_with_a_burst_of_losses(capsys):
    frames = sent_samples("--redundancy 25% --scheme ladder-2.28")[:-TAIL_SAMPLES].reshape(15, -1)
    frames[2:6] = 0
    frames.tofile("x.cf32")
    assert arrives("x.cf32")
    frames[:9].tofile("first.cf32")
    frames[9:].tofile("second.cf32")
    assert not arrives("first.cf32")
    assert arrives("second.cf32")
    assert "carrying on from got.partial, which has 5 of 11" in capsys.readouterr().err


def test_a_second_file_is_reported_and_can_be_had(capsys):
    first = sent_samples("--repeat 3")
    Path("sent").write_bytes(b"another")
    np.concatenate([first, sent_samples()]).tofile("x.cf32")
    assert arrives("x.cf32")
    assert "a second file, of 7 bytes: --skip 1" in capsys.readouterr().err
    assert command("receive --from x.cf32 --out other --skip 1") == 0
    assert Path("other").read_bytes() == b"another"


def test_progress_fits_80_columns(monkeypatch):
    screen, clock = io.StringIO(), itertools.count()
    console = Console(
        file=screen,
        force_terminal=True,
        width=200,
        color_system=None,
        get_time=lambda: next(clock) / 10,
    )
    monkeypatch.setattr("rich.console.Console", lambda **_: console)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    with transfer_options.show_progress() as report:
        for done in range(3):
            report(Report(10**10 + done * 10**5, 68 * 10**9, 23.45, "unknown version"))
    line = re.findall(r"[^\r\n\x1b]*dB unknown version", screen.getvalue())[-1]
    assert re.search(r"10.0/68.0 GB +[\d.,]+ kB/s +[\d:]+ 23.4 dB", line) and len(line) <= 80
