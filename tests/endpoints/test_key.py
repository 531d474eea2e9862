# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio's key, over rigctld, a stand-in for it that fails, and a serial port."""

import contextlib
import fcntl
import itertools
import multiprocessing
import os
import queue
import random
import shutil
import signal
import socket
import struct
import subprocess
import termios
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from flow import wait_until
from rigs import Rig, hang_up, key_twice, rig  # noqa: F401

from gnuradio.voronoi.endpoints import Keying
from gnuradio.voronoi.endpoints.sound import key_holder, keying
from gnuradio.voronoi.endpoints.sound.keying import Key

# ruff: noqa: F811
WARNING = "MAY STILL BE SENDING"
TIOCGEXCL = 0x80045440


def key_of(ptt, **settings):
    return contextlib.closing(Key(Keying(ptt, **settings)))


@pytest.mark.skipif(not shutil.which("rigctld"), reason="Hamlib is not installed")
@pytest.mark.parametrize("vfo", [False, True])
def test_the_real_rigctld_is_keyed_and_released_when_the_holder_dies(vfo):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = free.getsockname()
    line = f"rigctld -m 1 -P RIG -T 127.0.0.1 -t {address[1]}" + " --vfo" * vfo
    with subprocess.Popen(line.split()) as daemon, contextlib.ExitStack() as afterwards:
        afterwards.callback(daemon.kill)
        asker = afterwards.enter_context(socket.socket())
        wait_until(lambda: asker.connect_ex(address) == 0)

        def is_keyed():
            asker.sendall(b"t currVFO\n" if vfo else b"t\n")
            return int(asker.recv(80)) > 0

        key = Key(Keying(f"rigctld:{address[1]}"))
        for is_pressed in (True, False, True):
            assert key.set(is_pressed, 100) and is_keyed() == is_pressed
        key._holder.kill()
        wait_until(lambda: not is_keyed())
        with pytest.raises(OSError, match=r"was released, since the process .* has died"):
            key.close()


@pytest.mark.parametrize(("microphone", "state"), [(False, 3), (True, 2)])
def test_the_data_input_is_keyed_unless_the_microphone_is_chosen(rig, microphone, state):
    with key_of(rig.ptt, microphone=microphone) as key:
        assert key.set(True, 100) and rig.state == state


def test_an_answer_that_is_seven_seconds_late_is_waited_for(rig):
    rig.before = lambda order, _: time.sleep(7 * (order == "T 3"))
    with key_of(rig.ptt, limit=5) as key:
        assert key.set(True, 100) and rig.is_keyed
    assert (rig.is_keyed, rig.presses, len(rig.connections)) == (False, 1, 1)


def test_a_press_that_was_given_up_on_is_released_on_its_own_connection(rig):
    switch, go_on = key_holder.Rigctld(*rig.server_address, False, 100), threading.Event()
    switch.set(False)
    rig.before = lambda *_: go_on.wait() and None
    switch._connection.settimeout(0.01)
    with pytest.raises(TimeoutError):
        switch.set(True)
    switch._connection.settimeout(100)
    threading.Timer(0.1, go_on.set).start()
    assert key_holder.release_or_warn(switch) == ""
    assert (rig.is_keyed, rig.presses, len(rig.connections)) == (False, 1, 1)


def test_a_release_that_the_radio_does_not_follow_is_loud(rig, capfd):
    key = Key(Keying(rig.ptt))
    rig.obeys = lambda order: order != "T 0"
    assert key.set(True, 100) and key.set(False, 100)
    with pytest.raises(OSError, match=f"{WARNING}.*whether the radio is keyed"):
        key.close()
    assert WARNING in capfd.readouterr().err


def test_a_release_that_the_radio_missed_is_repeated(rig):
    with key_of(rig.ptt) as key:
        follows = iter([True, False, True])
        rig.obeys = lambda _: next(follows)
        assert key.set(True, 100) and key.set(False, 100)
    assert not rig.is_keyed and not list(follows)


def test_a_rig_that_cannot_tell_its_state_or_is_restarted_works(rig):
    rig.before = lambda order, _: "RPRT -11" * (order == "t")
    with key_of(rig.ptt) as key:
        for is_pressed in (True, False, True):
            hang_up(rig.connections[-1])
            assert key.set(is_pressed, 100) and rig.is_keyed == is_pressed


@pytest.mark.parametrize(
    ("before", "reason"),
    [
        (lambda *_: "RPRT -1", "RPRT -1"),
        (lambda _, connection: hang_up(connection), "hung up"),
        (lambda *_: "x" * 1000, "protocol"),
    ],
)
def test_a_rig_that_cannot_be_keyed_is_found_at_once(rig, before, reason):
    rig.before = before
    with pytest.raises(OSError, match=f"cannot key the radio .*{reason}"):
        Key(Keying(rig.ptt))


def test_the_key_is_released_after_the_longest_transmission(rig):
    with key_of(rig.ptt, limit=0.05) as key:
        with pytest.raises(OSError, match=r"longest transmission, 0\.05 s"):
            wait_until(lambda: key.set(True) and False)
        assert (rig.is_keyed, rig.presses) == (False, 1)


def test_the_key_is_released_when_the_program_stands_still(rig, monkeypatch):
    monkeypatch.setattr(key_holder, "SILENT_SECONDS", 0.01)
    orders = queue.SimpleQueue()
    orders.put(key_holder.PRESS)
    switch = key_holder.switch_of(*Keying(rig.ptt).switch())
    assert "stood still" in key_holder.obey(switch, orders, 1000)
    assert (rig.is_keyed, rig.presses) == (False, 1)


def test_the_key_is_released_when_its_holder_stands_still(rig, monkeypatch):
    with key_of(rig.ptt) as key:
        assert key.set(True, 100)
        key._holder.send_signal(signal.SIGSTOP)
        monkeypatch.setattr(keying, "_BEAT_SECONDS", 0.001)
        with pytest.raises(OSError, match="was released"):
            key.set(False, 100)
        assert not rig.is_keyed


def has_ended(process_id):
    try:
        return Path(f"/proc/{process_id}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except OSError:
        return True


# Each has the orders at which it may strike, a delay in patiences, a drop, and who is killed.
PRESSES, OTHER_ORDERS = [3, 6], [0, 1, 2, 4, 5, 7, 8]
FAULTS = list(
    itertools.product(
        [PRESSES, OTHER_ORDERS], [0, 0.5, 1.5, 3, 8], [False, True], [None, "program", "holder"]
    )
)


def trial(processes, seed):
    """Faults strike as one order comes, or soon after. Gives the number of presses."""
    chance, patience = random.Random(seed), 0.5
    moments, patiences, drops, victim = FAULTS[seed]
    moment, delay = chance.choice(moments), patiences * patience
    number, after = chance.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM]), chance.random()
    (said := Path(f"said{seed}").absolute()).touch()
    orders, ids = [], {}

    def kill():
        with contextlib.suppress(KeyError, ProcessLookupError):
            os.kill(ids[victim], number)

    def before(order, connection):
        if not orders:
            wait_until(lambda: program.pid)
            holder = Path(f"/proc/{program.pid}/task/{program.pid}/children").read_text()
            ids.update(program=program.pid, holder=int(holder))
        orders.append(order)
        if len(orders) == moment + 1:
            threading.Timer(max(0.2 * after - 0.1, 0), kill).start()
            if drops:
                hang_up(connection)
            time.sleep(delay)

    with Rig() as radio:
        radio.before = before
        program = processes.Process(target=key_twice, args=(radio.ptt, patience, said))
        program.start()
        program.join()
        wait_until(lambda: has_ended(ids["holder"]))
    story = f"seed {seed}: {orders}, {said.read_text()!r}"
    assert not radio.is_keyed or WARNING in said.read_text(), story
    assert not radio.is_keyed or (delay and orders[moment] == "T 3"), story
    return radio.presses


def test_after_any_delay_kill_or_drop_the_radio_is_unkeyed_or_the_user_is_told(in_scratch_folder):
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["rigs"])
    with ThreadPoolExecutor(20) as pool:
        presses = list(pool.map(lambda seed: trial(processes, seed), range(len(FAULTS))))
    assert sum(map(bool, presses)) > 20


@pytest.mark.parametrize(("line", "bit"), [("rts", termios.TIOCM_RTS), ("dtr", termios.TIOCM_DTR)])
def test_a_serial_line_is_keyed_and_held_alone(line, bit, monkeypatch):
    """A pseudo-terminal has a port's locks, but no lines."""
    ends = os.openpty()
    port, real_ioctl = os.ttyname(ends[1]), fcntl.ioctl
    with pytest.raises(OSError, match=f"{line.upper()} of {port}"):
        Key(Keying(f"{line}:{port}"))

    states = [termios.TIOCM_RTS | termios.TIOCM_DTR]  # as the kernel opens a port

    def ioctl(descriptor, request, argument=bytes(4)):
        (bits,) = struct.unpack("i", argument)
        after = {termios.TIOCMBIS: states[-1] | bits, termios.TIOCMBIC: states[-1] & ~bits}
        if request not in after:
            return real_ioctl(descriptor, request, argument)
        return states.append(after[request])

    monkeypatch.setattr(fcntl, "ioctl", ioctl)
    orders = queue.SimpleQueue()
    for order in (key_holder.RELEASE, key_holder.PRESS, key_holder.END):
        orders.put(order)
    with contextlib.closing(key_holder.SerialLine(line, port)) as switch:
        assert key_holder.obey(switch, orders, 1000) == ""
        assert states[1:] == [0, 0, bit, 0]
        assert any(ioctl(ends[1], TIOCGEXCL))
        with pytest.raises(OSError, match=r"another program holds|busy"):
            key_holder.SerialLine(line, port).set(True)
    assert not any(ioctl(ends[1], TIOCGEXCL))
    for end in ends:
        os.close(end)
