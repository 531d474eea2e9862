# SPDX-License-Identifier: GPL-3.0-or-later
"""Companion without its window."""

import functools
import inspect
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path
from unittest import mock

from gnuradio import gr
from gnuradio.grc.core.platform import Platform

ROOT = Path(__file__).parents[2]
ALIST = gr.prefix() + "/share/gnuradio/fec/ldpc/n_0100_k_0042_gap_02.alist"
SETTINGS = {"GRC_BLOCKS_PATH": str(ROOT / "grc"), "QT_QPA_PLATFORM": "offscreen"}


@functools.cache
def platform():
    arguments = {"version": gr.version(), "version_parts": ("3", "10", "0"), "prefs": gr.prefs()}
    if "install_prefix" in inspect.signature(Platform.Config).parameters:  # as in 3.10.12
        arguments["install_prefix"] = gr.prefix()
    with mock.patch.dict(os.environ, SETTINGS):
        loaded = Platform(**arguments)
        loaded.build_library()
    return loaded


def output_of(*command):
    done = subprocess.run(
        command,
        env=os.environ | SETTINGS,
        cwd=ROOT,
        input="",
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done.stdout


def printed_ber(script, *arguments):
    return float(re.search(r"BER (\S+)", output_of(sys.executable, script, *arguments))[1])


class Canvas:
    def __init__(self, example=None):
        self.graph = platform().make_flow_graph(example and str(ROOT / "examples" / example))
        if example is None:
            self.graph.import_data(platform().parse_flow_graph(""))
            self.set("default", id="test", generate_options="no_gui")
            self.graph.remove_element(self.graph.get_block("samp_rate"))

    def add(self, key, name, **fields):
        block = self.graph.new_block(key)
        block.params["id"].set_value(name)
        return self.set(name, **fields)

    def set(self, name, **fields):
        block = self.graph.get_block(name)
        for key, value in fields.items():
            field = block.params[key]
            assert not field.is_enum() or value in field.options
            field.set_value(value)
        self.graph.rewrite()
        return block

    def errors(self, block):
        """What Companion shows for a block, apart from loose ports."""
        self.graph.rewrite()
        self.graph.validate()
        return " ".join(text for _, text in block.iter_error_messages() if "connected" not in text)

    def generate(self, folder):
        self.graph.rewrite()
        self.graph.validate()
        assert self.graph.is_valid(), list(self.graph.iter_error_messages())
        generator = platform().Generator(self.graph, str(folder))
        generator.write()
        return generator.file_path

    def top_block(self, folder):
        return runpy.run_path(self.generate(folder))[self.graph.get_option("id")]()
