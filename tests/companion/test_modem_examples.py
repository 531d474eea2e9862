# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's Companion blocks, and its examples that run without hardware."""

import itertools

import pytest
from canvas import Canvas
from window import operate

MOVE_SLIDERS = """
window = opened(sys.argv[1], "modem_loopback")
status = window.modem_rx.status
wait_until(lambda: status().frames_received >= 3 and "locked" in status_of(window, "modem_rx"))
print(status().snr_db, status().frequency_offset, status().clock_offset_ppm)
for change, state in [
    (lambda: window.set_snr_db(12), "low SNR"),
    (lambda: (window.set_snr_db(25), window.set_offset_percent(-8)), "locked"),
    (lambda: window.set_gain_db(15), "clipping"),
    (lambda: window.set_backoff_db(27), "locked"),
    (lambda: (window.set_snr_db(35), window.set_saturation_db(3),
        window.set_scheme("ladder-8.23")), "compression"),
]:
    change()
    wait_until(lambda: status().state == state)
assert window.points.nitems_read(0) > 0
close(window)
"""

CHAT = """
import pmt
window = opened(sys.argv[1], "adaptive_link")
wait_until(lambda: window.megabits > 2.7 and "heard at" in status_of(window, "near"))
window.set_snr_db(6)
wait_until(lambda: 0 < window.megabits < 1)
entry, shown = (box.findChild(Qt.QLineEdit) for box in (window._entry_win, window._shown_win))
entry.setText("Grüße, 格子")
entry.returnPressed.emit()
entry.editingFinished.emit()
wait_until(lambda: shown.text() == "Grüße, 格子")
close(window)
"""

SHAKE_THE_AIR = """
import numpy as np
from gnuradio import blocks

def probe(window):
    window.probes = [blocks.probe_signal_f(), blocks.probe_signal_f(), blocks.probe_signal_vf(256)]
    outputs = (window.meter, 0), (window.meter, 1), window.response
    for output, sink in zip(outputs, window.probes):
        window.connect(output, sink)

window = opened(sys.argv[1], "echoes_and_motion", probe)
carrier, ofdm, gains = (sink.level for sink in window.probes)
receivers = window.carrier_rx, window.ofdm_rx
assert window.carrier_tx.frame_bytes == window.ofdm_tx.frame_bytes

wait_until(lambda: min(rx.status().frames_received for rx in receivers) >= 4)
wait_until(lambda: carrier() == ofdm() == 0 and 0 < np.ptp(gains()) < 1)

window.set_echo_db(10), window.set_delay_us(5), window.set_doppler_hz(70)
assert window.carrier_air.radio == window.ofdm_air.radio
before = window.ofdm_rx.status().frames_received
wait_until(lambda: window.ofdm_rx.status().frames_received >= before + 4)
wait_until(lambda: (carrier(), ofdm()) == (100, 0) and np.ptp(gains()) > 6)

window.set_snr_db(-30)  # no frame is found, so the receiver counts none as lost
wait_until(lambda: ofdm() == 100)
assert window.carrier_points.nitems_read(0) and window.ofdm_points.nitems_read(0)
close(window)
"""

# Numbered packets, in datagrams that cut across them, as ffmpeg's do unless it is told a size.
STREAM_VIDEO = """
import socket

player, source = (socket.socket(type=socket.SOCK_DGRAM) for _ in range(2))
player.bind(("127.0.0.1", 0))
player.setblocking(False)
with socket.socket(type=socket.SOCK_DGRAM) as free:
    free.bind(("127.0.0.1", 0))
    address = free.getsockname()
window = opened(sys.argv[1], "video_stream", in_port=address[1], out_port=player.getsockname()[1])
stream = b"".join(b"G" + bytes([number]) * 187 for number in range(120))
got = []

def has_played(number):
    try:
        while True:
            got.append(player.recv(9999))
    except BlockingIOError:
        return got and got[-1][-1] == number

def send(first, end):
    for at in range(first, end, 1472):
        source.sendto(stream[at : min(at + 1472, end)], address)

send(0, 40 * 188 + 100)
wait_until(lambda: has_played(39))
window.set_snr_db(5)
send(40 * 188 + 100, 41 * 188 + 50)
wait_until(lambda: window.modem_rx.status().frames_failed)
window.set_snr_db(20)
send(41 * 188 + 50, len(stream))
wait_until(lambda: has_played(119))
assert b"".join(got) == stream[: 40 * 188] + stream[41 * 188 :]
assert all(len(datagram) % 188 == 0 and len(datagram) <= 1316 for datagram in got)
close(window)
"""

TYPE_INTO_THE_SOUND = """
window = opened(sys.argv[1], "sound_card")
entry, shown = (box.findChild(Qt.QLineEdit) for box in (window._entry_win, window._shown_win))
for text in "", "Grüße, 格子":
    entry.setText(text)
    entry.returnPressed.emit()
    entry.editingFinished.emit()
wait_until(lambda: shown.text() == "Grüße, 格子" and "dBFS" in status_of(window, "audio_rx"))
close(window)
"""

INTO_THE_AIR = """
sender = opened(sys.argv[1], "modem_soapy_tx", **radio)
wait_until(lambda: os.path.exists(air) and os.path.getsize(air) > 3_000_000)
close(sender)
"""

FROM_THE_AIR = """
receiver = opened(sys.argv[2], "modem_soapy_rx", output=sys.argv[3], **radio)
receiver.set_gain(30)
wait_until(lambda: receiver.file.nitems_read(0) > 0)
close(receiver)
"""


def script_of(name, folder):
    return Canvas(f"{name}.grc").generate(folder)


def test_the_loopback_follows_its_sliders(tmp_path):
    script = script_of("modem_loopback", tmp_path)
    printed = operate(MOVE_SLIDERS, script)
    snr_db, offset, clock_ppm = map(float, printed.splitlines()[-1].split())
    assert snr_db == pytest.approx(20, abs=0.8)
    assert offset == pytest.approx(0.02, abs=1e-4)
    assert clock_ppm == pytest.approx(50, abs=5)


def test_the_adaptive_link_carries_a_message_and_follows_its_slider(tmp_path):
    operate(CHAT, script_of("adaptive_link", tmp_path))


def test_one_carrier_and_ofdm_part_ways_when_the_echoes_move(tmp_path):
    canvas = Canvas("echoes_and_motion.grc")
    canvas.set("meter", frames="4")
    canvas.set("echo_db", value="-40")
    operate(SHAKE_THE_AIR, canvas.generate(tmp_path))


def test_a_lost_frame_leaves_the_transport_stream_aligned(tmp_path):
    operate(STREAM_VIDEO, script_of("video_stream", tmp_path))


def test_the_sound_card_example_carries_text_when_a_wire_replaces_the_card(tmp_path):
    canvas = Canvas("sound_card.grc")
    for name in "speaker", "microphone":
        canvas.graph.remove_element(canvas.set(name))
    for name in "audio_rx", "narrow":
        canvas.graph.connect(canvas.set("audio_tx").sources[0], canvas.set(name).sinks[0])
    operate(TYPE_INTO_THE_SOUND, canvas.generate(tmp_path))


def hears_the_transmitter(folder, air, sender, receiver):
    scripts = [script_of(f"modem_soapy_{end}", folder) for end in ("tx", "rx")]
    for steps, radio in ((INTO_THE_AIR, sender), (FROM_THE_AIR, receiver)):
        settings = f"air, radio = {str(air)!r}, {radio!r}"
        operate(settings + steps, *scripts, folder / "got")
    return b"Hello, Voronoi!\n" * 100 in (folder / "got").read_bytes()


@pytest.mark.parametrize("receiver", [{}, {"driver": "rtlsdr", "frequency": 915e6}])
def test_the_soapy_examples_run_on_their_default_driver(tmp_path, real_drivers, receiver):
    assert hears_the_transmitter(tmp_path, real_drivers, {}, receiver)


@pytest.mark.usefixtures("soapy_driver")
def test_the_soapy_examples_take_another_driver_and_its_antennas(tmp_path):
    radio = {"driver": "voronoi_loopback", "device": f"air={tmp_path}/air"}
    ends = radio | {"antenna": "BAND1"}, radio | {"antenna": "LNAL"}
    assert hears_the_transmitter(tmp_path, tmp_path / "air", *ends)


@pytest.mark.parametrize(
    ("name", "field", "value"),
    [
        ("modem_tx", "scheme", "7"),
        ("modem_tx", "sps", "1"),
        ("modem_tx", "backoff_db", "-1"),
        ("modem_tx", "flush_seconds", "0"),
        ("modem_tx", "queue_seconds", "1"),
        ("radio", "leak_db", "99"),
        ("modem_rx", "sps", "4097"),
        ("modem_rx", "schemes", "scheme"),
        ("modem_rx", "schemes", "[3]"),
        ("modem_rx", "threads", "0"),
    ],
)
def test_mistakes_show_in_the_editor(name, field, value):
    canvas = Canvas("modem_loopback.grc")
    assert not canvas.errors(canvas.set(name))
    assert field in canvas.errors(canvas.set(name, **{field: value}))


def test_the_item_and_piece_sizes_reach_the_blocks(tmp_path):
    canvas = Canvas()
    data = canvas.add("blocks_vector_source_x", "data", type="byte", repeat="False")
    canvas.set("data", vector="[7] * 188 * 8")
    sender = canvas.add("voronoi_modem_tx", "sender", scheme="'qam-16-gray'", item_size="188")
    assert "allow_errors" in canvas.errors(sender)
    canvas.set("sender", allow_errors="True")
    receiver = canvas.add("voronoi_modem_rx", "receiver", piece_bytes="1316")
    sink = canvas.add("blocks_vector_sink_x", "sink", type="byte")
    for before, after in itertools.pairwise([data, sender, receiver, sink]):
        canvas.graph.connect(before.sources[0], after.sinks[0])
    graph = canvas.top_block(tmp_path)
    graph.run()
    assert graph.sender.frame_bytes % 188 == 0
    assert [tag.offset for tag in graph.sink.tags() if str(tag.key) == "packet_len"] == [0, 1316]
    assert canvas.errors(canvas.set("sender", length_tag="n"))
