# SPDX-License-Identifier: GPL-3.0-or-later
"""The block definitions, as Companion evaluates them and as they come out in a script."""

import ast
import re
import shutil

import numpy as np
import pytest
from canvas import ALIST, ROOT, Canvas, platform
from flow import random_bits, run, through

from gnuradio import blocks, fec, voronoi
from gnuradio.grc.core.io import yaml
from gnuradio.grc.core.schema_checker import BLOCK_SCHEME, Validator
from gnuradio.voronoi.schemes.advice import frame_sizes

SCHEME, CODE = "variable_voronoi_scheme", "variable_voronoi_code"
DECODER = "variable_voronoi_dvbs2_decoder"
DEFINITIONS = sorted((ROOT / "grc").glob("*.block.yml"))


@pytest.fixture
def canvas():
    fresh = Canvas()
    fresh.add(SCHEME, "scheme", choice="leech-72-hybrid")
    return fresh


def built(canvas, block):
    """The object that the generated script makes for a block."""
    assert not canvas.errors(block)
    names = {"voronoi": voronoi, "self": Canvas.__new__(Canvas)}
    for variable in canvas.graph.get_variables():
        exec(variable.get_var_make(), names)
    if not block.is_variable:
        exec(f"self.{block.name} = {block.name} = {block.templates.render('make')}", names)
    return names[block.name]


@pytest.mark.parametrize("path", DEFINITIONS, ids=lambda path: path.name)
def test_definition_is_well_formed_and_documented(path):
    data = yaml.safe_load(path.read_text())
    checker = Validator(BLOCK_SCHEME)
    assert checker.run(data), list(checker.messages)
    assert path.name == data["id"] + ".block.yml"
    assert platform().blocks[data["id"]].category[0] == "Voronoi"
    assert len(data["documentation"]) > 100


def test_the_menu_gives_the_rates_and_the_snrs_of_the_results_page(canvas):
    results = (ROOT / "docs/results.md").read_text()
    for name in voronoi.scheme_names():
        scheme = voronoi.scheme(name)
        cells = re.search(rf"^\| {name} \| [\d.]+ \| (.*)$", results, re.M)[1].split(" | ")
        snr_db = float(cells[0 if scheme.has_check else 2])
        shown = canvas.set("scheme").params["choice"].options[name]
        assert shown == f"{name}: {scheme.rate:.2f} bits, {snr_db:.1f} dB"


def test_menus_are_the_catalog(canvas):
    assert list(canvas.set("scheme").params["choice"].options) == [*voronoi.scheme_names(), "other"]
    assert list(map(int, canvas.set("scheme").params["frame_samples"].options)) == frame_sizes()
    for key in (CODE, DECODER):
        block = canvas.add(key, key)
        for frame in ("normal", "short"):
            canvas.set(key, frame=frame)
            (shown,) = (p for p in block.params.values() if p.name == "Rate" and p.hide != "all")
            assert list(shown.options) == voronoi.dvbs2_rates(frame)


@pytest.mark.parametrize(
    ("fields", "name", "options"),
    [
        ({}, "leech-72-hybrid", {}),
        ({"choice": "e8-24-reliable", "states": "4", "planes": ""}, "e8-24-reliable", {}),
        ({"by": "snr", "snr_db": "23", "modem": "False", "frame": "short"}, "ladder-7.37", {}),
        ({"by": "snr", "snr_db": "20 + 3"}, "ladder-7.37", {}),
        ({"by": "snr", "snr_db": "25", "profile": "direct"}, "ladder-7.95", {}),
        ({"by": "snr", "snr_db": "23", "profile": "hf", "modem": "False"}, "ladder-7.37", {}),
        ({"by": "snr", "snr_db": "18", "frame_samples": "2048"}, "ladder-5.39-2048", {}),
        ({"by": "snr", "snr_db": "22.7", "shaping": "peak"}, "ladder-7.10", {"shaping": "peak"}),
        (
            {"choice": "trellis-6-hybrid", "shaping": "peak"},
            "trellis-6-hybrid",
            {"shaping": "peak"},
        ),
        ({"shaping": "peak", "ball_default": "None"}, "leech-72-hybrid", {}),
        ({"coding": "listed", "codes": "None"}, "leech-72-hybrid", {}),
        (
            {"planes": "1, 2", "code_rates": "['1/4', '9/10']"},
            "leech-72-hybrid",
            {"planes": (1, 2), "code_rates": ["1/4", "9/10"]},
        ),
        ({"choice": "trellis-6-hybrid", "states": "4"}, "trellis-6-hybrid", {"states": 4}),
        (
            {"frame": "short", "iterations": "9"},
            "leech-72-hybrid",
            {"frame": "short", "iterations": 9},
        ),
        (
            {"choice": "other", "other": "d4-9-gray", "ball_radius2": "3", "ball_default": "9"},
            "d4-9-gray",
            {"ball_radius2": 3, "ball_default": 9},
        ),
        (
            {"choice": "qam-64-hybrid", "coding": "listed", "planes": "(1, 2)", "frame": "short"},
            "qam-64-hybrid",
            {"codes": [], "planes": (1, 2)},
        ),
    ],
)
def test_editor_and_script_have_the_same_scheme(canvas, fields, name, options):
    block = canvas.set("scheme", **fields)
    for scheme in (built(canvas, block), canvas.graph.namespace["scheme"]):
        assert (scheme.name, scheme.options) == (name, options)


@pytest.mark.parametrize("choice", [*voronoi.modem.profiles.NAMES[1:], "own"])
def test_a_profile_gives_the_rung_that_send_takes(canvas, choice):
    block = canvas.set("scheme", by="snr", snr_db="20", profile=choice)
    path = voronoi.profile("delay=20us,doppler=10" if choice == "own" else choice).at(2e6)
    canvas.set("scheme", bandwidth=repr(path.bandwidth_hz), frame_samples="512", fading="True")
    for scheme in (built(canvas, block), canvas.graph.namespace["scheme"]):
        assert scheme.name == path.fastest_scheme(20).name
    assert block.params["fading"].hide == block.params["frame_samples"].hide == "all"


def face_of(block):
    """What the block shows on the canvas."""
    shown = (field for field in block.params.values() if field.hide == "none")
    return "; ".join(
        f"{field.name}: {field.options.get(field.value, field.value)}" for field in shown
    )


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"code_rates": "['1/4']"},
        {"frame": "short"},
        {"coding": "listed"},
        {"planes": "1, 2", "code_rates": "['1/4', '9/10']"},
        {"iterations": "2"},
        {"choice": "trellis-6-hybrid", "states": "4"},
        {"choice": "trellis-6-hybrid", "shaping": "peak"},
        {"choice": "other"},
        {"by": "snr"},
        {"by": "snr", "fading": "True"},
        {"by": "snr", "profile": "hf"},
    ],
)
def test_the_canvas_shows_the_true_rate_and_only_an_snr_that_was_measured(canvas, fields):
    block = canvas.set("scheme", **fields)
    scheme, face = built(canvas, block), face_of(block)
    assert scheme.name in face
    assert re.findall(r"([\d.]+) bits", face) == [f"{scheme.rate:.2f}"]
    assert bool(re.search(r"\d dB", face)) == (not fields)


def test_the_example_with_its_own_code_shows_its_own_rate():
    assert "e8-24-gray, 3.04 bits" in face_of(Canvas("bicm_gr_fec.grc").set("scheme"))


@pytest.mark.parametrize(
    ("fields", "size"),
    [
        ({"normal_rate": "9/10"}, (64800, 58320)),
        ({"frame": "short", "normal_rate": "9/10", "short_rate": "1/2"}, (16200, 7200)),
        ({"kind": "nr"}, (12672, 8448)),
        ({"kind": "nr", "information_bits": "500", "length": "1200"}, (1200, 500)),
        ({"kind": "alist", "path": ALIST}, (100, 42)),
        ({"kind": "gr_fec", "path": ALIST}, (100, 42)),
        ({"kind": "gr_fec", "path": ALIST, "encoder": "gap", "gap": "2"}, (100, 42)),
        ({"kind": "frozen"}, (1, 0)),
        ({"kind": "uncoded"}, (1, 1)),
    ],
)
def test_component_codes_reach_the_scheme(canvas, fields, size):
    canvas.add(CODE, "code", **fields)
    block = canvas.set("scheme", choice="qam-64-hybrid", coding="listed", codes="[code]")
    for scheme in (built(canvas, block), canvas.graph.namespace["scheme"]):
        assert (scheme.codes[0].length, scheme.codes[0].information_bits) == size


@pytest.mark.parametrize("threading", [None, "capillary", "ordinary"])
def test_the_decoder_variable_fits_the_extended_decoder(canvas, threading):
    decoder = built(canvas, canvas.add(DECODER, "ldpc", frame="short", short_rate="3/5"))
    bits = random_bits(2 * 9720)
    words = through(bits, voronoi.dvbs2_encoder("3/5", "short"))
    llrs = (8.0 * words - 4 + np.random.default_rng(0).normal(0, 8**0.5, len(words))).astype("f")
    assert ((llrs > 0) != words).any()
    np.testing.assert_array_equal(through(llrs, fec.extended_decoder(decoder, threading)), bits)


@pytest.mark.parametrize("choice", ["e8-24-gray", "e8-48-sp", "qam-256-reliable"])
def test_ports_follow_the_scheme(canvas, choice):
    canvas.set("scheme", choice=choice)
    scheme = canvas.graph.namespace["scheme"]
    languages = [{"language": "cpp"}, {"language": "python"}]
    soft = [{"noise": "known", **language} for language in languages]
    soft.append({"noise": "input", "language": "cpp"})
    levels = range(len(scheme.codes))
    plain = [level for level in levels if scheme.labeling.planes_below(level) is not None]
    cases = {
        "mapper": languages,
        "multistage_decoder": soft,
        "llr": [{"level": level, **fields} for level in levels for fields in soft],
        "receiver": [{"noise": "input"}],
        "zipper_encoder": [{}],
        "zipper_decoder": [{}],
        "demapper": [{"level": level, **language} for level in plain for language in languages],
        **{
            name: [{}]
            for name in ("level_splitter", "level_merger", "interleaver", "deinterleaver")
        },
    }
    for name, settings in cases.items():
        block = canvas.add("voronoi_" + name, "tried")
        for fields in settings:
            made = built(canvas, canvas.set("tried", **fields))
            module = voronoi.reference if fields.get("language") == "python" else voronoi
            assert isinstance(made, getattr(module, name))
            for ports, signature in (
                (block.active_sinks, made.input_signature()),
                (block.active_sources, made.output_signature()),
            ):
                count = (
                    signature.max_streams()
                    if "input" in fields.values()
                    else signature.min_streams()
                )
                sizes = [signature.sizeof_stream_item(i) for i in range(count)]
                assert [port.item_size for port in ports if port.domain == "stream"] == sizes
        canvas.graph.remove_element(block)


@pytest.mark.parametrize(
    ("key", "fields", "complaint"),
    [
        (SCHEME, {"choice": "other", "other": "leach-72-hybrid"}, "did you mean leech-72-hybrid"),
        (SCHEME, {"coding": "listed", "codes": "['2/3']"}, "Component Code IDs"),
        (SCHEME, {"choice": "e8-24-hybrid", "planes": "(1, 2)"}, "give Code Rates"),
        (SCHEME, {"ball_radius2": "2.5"}, "Ball R^2 must be a whole number"),
        (SCHEME, {"choice": "other", "other": "pas-7"}, "has no blocks"),
        (SCHEME, {"iterations": "0"}, "from 1 to 1000"),
        (CODE, {"kind": "alist", "path": "missing.alist"}, "No such file"),
        (CODE, {"kind": "nr", "length": "8500"}, "a length from 8893"),
        (DECODER, {"iterations": "0"}, "iterations"),
        (SCHEME, {"by": "snr", "snr_db": "-9"}, "no rung works at -9 dB"),
        ("voronoi_transmitter", {"scheme": "7"}, "voronoi.Scheme"),
        ("voronoi_receiver", {"threads": "0"}, "threads"),
        ("voronoi_receiver", {"noise": "known", "snr_db": "300"}, "snr_db"),
        ("voronoi_awgn_channel", {"snr_db": "float('nan')"}, "snr_db"),
        ("voronoi_error_counter", {"window": "0"}, "window"),
        ("voronoi_llr", {"level": "2"}, "level"),
        ("voronoi_llr", {"sigma": "0"}, "sigma"),
        ("voronoi_llr", {"limit": "0"}, "limit"),
        ("voronoi_llr", {"noise": "input", "language": "python"}, "cpp"),
        ("voronoi_demapper", {"scheme": "voronoi.scheme('qam-256-sp')", "level": "1"}, "planes"),
        ("voronoi_interleaver", {"length": "0"}, "length"),
    ],
)
def test_mistakes_show_in_the_editor(canvas, key, fields, complaint):
    block = canvas.add(key, "tried")
    assert not canvas.errors(block)
    canvas.set("tried", **fields)
    assert complaint in canvas.errors(block)
    assert key != SCHEME or canvas.errors(block).index("evaluated") < 70


def test_text_stays_text_in_the_script(canvas, tmp_path):
    text = "it's \"a\" ${name}'); raise SystemExit #\\"
    path = shutil.copy(ALIST, tmp_path / text)
    for kind in ("alist", "gr_fec"):
        assert built(canvas, canvas.add(CODE, kind, kind=kind, path=path)).length == 100
    block = canvas.set("scheme", choice="other", other=text)
    (statement,) = ast.parse(block.get_var_make()).body
    assert statement.value.args[0].value == text


@pytest.mark.parametrize("language", ["cpp", "python"])
def test_the_snr_follows_its_variable(language, tmp_path):
    canvas = Canvas("multilevel_dvbs2.grc")
    canvas.set("llr", language=language, noise="known", snr_db="snr_db")
    graph = canvas.top_block(tmp_path)
    graph.set_snr_db(25)
    assert graph.channel.snr_db() == graph.llr.snr_db() == 25


@pytest.mark.parametrize(("noise", "snr_db"), [("known", 25), ("estimated", None)])
def test_the_receiver_takes_the_snr_only_if_known_and_reports_frames(noise, snr_db, tmp_path):
    canvas = Canvas("first_link.grc")
    canvas.set("receiver", noise=noise, snr_db="snr_db")
    canvas.set("head", num_items="2 * scheme.payload_bytes")
    graph = canvas.top_block(tmp_path)
    graph.set_snr_db(25)
    assert graph.receiver.snr_db() == snr_db
    messages = blocks.message_debug()
    graph.msg_connect(graph.receiver, canvas.set("receiver").sources[1].key, messages, "store")
    run(graph)
    assert messages.num_messages() == 2
