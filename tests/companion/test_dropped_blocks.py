# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block, with no field changed, in the smallest flowgraph that uses it."""

import itertools
import runpy
import shutil
import sys
from collections import Counter

import pytest
from canvas import ROOT, Canvas, output_of, platform
from flow import random_bytes, run, wait_until
from window import operate

from gnuradio import voronoi

KEYS = sorted(path.name.removesuffix(".block.yml") for path in (ROOT / "grc").glob("*.block.yml"))
SCHEME = "variable_voronoi_scheme"
DATA = random_bytes(20_003).tobytes()


class Sketch(Canvas):
    """Bytes come from the file "in", and go to the file "out"."""

    def __init__(self, name, folder):
        super().__init__()
        self.set("test", id=name, run_options="run")
        self.counts = Counter()
        (folder / "in").write_bytes(DATA)
        self.source = self.drop(
            "blocks_file_source", file=f"{folder}/in", type="byte", repeat="False"
        )
        self.sink = self.drop("blocks_file_sink", file=f"{folder}/{name}.out", type="byte")

    def drop(self, key, **fields):
        """With the ID that Companion gives it."""
        key = key if key in platform().blocks else f"voronoi_{key}"
        self.counts[key] += 1
        return self.add(key, f"{key}_{self.counts[key] - 1}", **fields)

    def row(self, *places):
        """Each is a block, a block and its port, or the key of a new block."""
        places = [self.drop(place) if isinstance(place, str) else place for place in places]
        ends = [place if isinstance(place, tuple) else (place, 0) for place in places]
        for (before, output), (after, input) in itertools.pairwise(ends):
            self.graph.connect(before.sources[output], after.sinks[input])

    def encoder(self, code):
        return self.drop("fec_generic_encoder", encoder=code, itype="byte", otype="byte")

    def decoder(self, code):
        return self.drop("fec_generic_decoder", decoder=code, itype="float", otype="byte")

    def messages(self, source, sink, port, sink_port=None):
        (output,) = (p for p in source.sources if p.key == port)
        (input,) = (p for p in sink.sinks if p.key == (sink_port or port))
        self.graph.connect(output, input)


def in_a_row(*keys):
    return lambda sketch: sketch.row(sketch.source, *keys, sketch.sink)


def with_scheme_block(sketch):
    sketch.drop(SCHEME)
    in_a_row("transmitter", "awgn_channel", "receiver")(sketch)


def counter(sketch):
    count, receiver = sketch.drop("error_counter"), sketch.drop("receiver")
    sketch.row(sketch.source, "transmitter", "awgn_channel", receiver, sketch.sink)
    sketch.row(sketch.source, count)
    sketch.row(receiver, (count, 1))


def multistage(sketch):
    """The stock blocks need the scheme by name."""
    scheme = sketch.drop(SCHEME).name
    splitter, mapper, decoder, merger = map(
        sketch.drop, ["level_splitter", "mapper", "multistage_decoder", "level_merger"]
    )
    sketch.row(sketch.source, splitter)
    sketch.row(mapper, "awgn_channel", decoder)
    sketch.row(merger, sketch.sink)
    for level in range(len(splitter.sources)):
        sketch.row((splitter, level), sketch.encoder(f"{scheme}.encoder({level})"), (mapper, level))
        sketch.row((decoder, level), (merger, level))


def soft_parts(sketch):
    """With one code over all bits, which the scheme must be told."""
    sketch.drop(SCHEME)
    code = sketch.drop("variable_voronoi_code").name
    definition = sketch.drop("variable_voronoi_dvbs2_decoder").name
    sketch.set(f"{SCHEME}_0", choice="qam-64-gray", coding="listed", codes=f"[{code}]")
    sending = "level_splitter", sketch.encoder(f"{code}.encoder()"), "interleaver", "mapper"
    receiving = "llr", "deinterleaver", sketch.decoder(definition), "level_merger"
    in_a_row(*sending, "awgn_channel", *receiving)(sketch)


def without_a_scheme_block(sketch):
    """The LLR block, the demapper and the interleavers beside the link."""
    channel, demapper = sketch.drop("awgn_channel"), sketch.drop("demapper")
    sketch.row(sketch.source, "transmitter", channel, "receiver", sketch.sink)
    sketch.row(channel, "llr", "deinterleaver", sketch.drop("blocks_null_sink", type="float"))
    sketch.row(channel, demapper)
    for level in range(len(demapper.sources)):
        sketch.row((demapper, level), "interleaver", sketch.drop("blocks_null_sink", type="byte"))


def link_controllers(sketch):
    ends = [sketch.drop("link_controller") for _ in range(2)]
    for near, far in (ends, ends[::-1]):
        sender, receiver = sketch.drop("modem_tx"), sketch.drop("modem_rx")
        sketch.row(sender, "radio_channel", receiver)
        for port in ("pdus", "scheme"):
            sketch.messages(near, sender, port)
        for port in ("pdus", "status"):
            sketch.messages(receiver, far, port)
    sketch.messages(sketch.drop("blocks_message_strobe"), ends[0], "strobe", "packets")
    sketch.messages(ends[1], sketch.drop("blocks_message_debug"), "packets", "store")
    sketch.row(sketch.source, sketch.sink)


FLOWGRAPHS = {
    "ideal": in_a_row("transmitter", "awgn_channel", "receiver"),
    "zipped": in_a_row("zipper_encoder", "zipper_decoder"),
    "modem": in_a_row("modem_tx", "radio_channel", "modem_rx"),
    "voice": in_a_row("audio_tx", "audio_rx"),
    **{
        sketch.__name__: sketch
        for sketch in (
            with_scheme_block,
            counter,
            multistage,
            soft_parts,
            without_a_scheme_block,
            link_controllers,
        )
    },
}


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """The folder of the scripts, and the keys of the blocks that they use."""
    folder, used = tmp_path_factory.mktemp("dropped"), set()
    for name, draw in FLOWGRAPHS.items():
        draw(sketch := Sketch(name, folder))
        platform().save_flow_graph(str(folder / f"{name}.grc"), sketch.graph)
        used |= set(sketch.counts)
    output_of(sys.executable, shutil.which("grcc"), "--output", folder, *folder.glob("*.grc"))
    return folder, used


def test_grcc_compiles_them_and_they_copy_a_file(compiled, capfd):
    folder, used = compiled
    assert used >= set(KEYS)
    for name in FLOWGRAPHS:
        graph = runpy.run_path(str(folder / f"{name}.py"))[name]()
        if name == "link_controllers":
            graph.start()
            wait_until(graph.blocks_message_debug_0.num_messages, 60)
            graph.stop()
            graph.wait()
            continue
        run(graph)
        assert (folder / f"{name}.out").read_bytes() == DATA, name
        said = "".join(capfd.readouterr())
        assert said == "BER 0.00e+00 in 1 frames: 0 of 160024 bits are wrong\n" * (
            name == "counter"
        )


@pytest.mark.parametrize("has_scheme", [False, True])
def test_each_is_valid_when_it_is_dropped(has_scheme):
    for key in KEYS:
        canvas = Canvas()
        if has_scheme:
            canvas.add(SCHEME, "any_name")
        assert not canvas.errors(canvas.add(key, f"{key}_0")), key


def test_automatic_takes_the_scheme_of_the_canvas():
    canvas = Canvas()
    block = canvas.add("voronoi_mapper", "mapper")

    def taken():
        assert not canvas.errors(block)
        return block.params["scheme"].get_evaluated().name

    assert voronoi.scheme(taken()).has_check
    assert taken() == canvas.add(SCHEME, "first").params["choice"].value
    canvas.set("first", choice="e8-48-sp")
    assert (taken(), len(block.sinks)) == ("e8-48-sp", 2)
    canvas.add(SCHEME, "second", choice="qam-64-gray")
    assert "type one's ID here: first, second" in canvas.errors(block)
    canvas.set("second", id="scheme")
    assert taken() == "qam-64-gray"


def test_the_llr_block_fits_the_stock_decoders_own_sigma(tmp_path):
    canvas, counts = Canvas("bicm_gr_fec.grc"), []
    if "sigma" not in canvas.set("ldpc_decoder").params:
        pytest.skip("this GNU Radio has the newer LDPC decoder")
    canvas.set("head", num_items="3 * scheme.payload_bytes")
    canvas.set("snr_db", value="16.5")
    for own, told in ("0.5 ** 0.5", "None"), ("0.5", "0.5"), ("0.5", "None"):
        canvas.set("ldpc_decoder", sigma=own)
        canvas.set("llr", sigma=told)
        run(graph := canvas.top_block(tmp_path))
        counts.append(graph.errors.counts().bit_errors)
    assert 0 < counts[0] == counts[1] < counts[2]


def test_the_papers_blocks_come_first_in_the_tree():
    folders = {key: platform().blocks[key].category[1] for key in KEYS}
    for part in ("mapper", "demapper", "llr", "multistage_decoder"):
        assert folders[f"voronoi_{part}"] == min(folders.values())


def test_the_error_rate_and_the_status_reach_the_window(tmp_path):
    counter(sketch := Sketch("shown", tmp_path))
    sketch.set("shown", generate_options="qt_gui")
    steps = """
window = opened(sys.argv[1], "shown")
wait_until(lambda: status_of(window, "voronoi_error_counter_0").startswith("BER 0.00e+00"))
wait_until(lambda: "frames: 2 good, 0 bad, SNR 2" in status_of(window, "voronoi_receiver_0"))
wait_until(lambda: window.top_scroll.horizontalScrollBar().maximum() == 0)
close(window)
"""
    operate(steps, sketch.generate(tmp_path))
