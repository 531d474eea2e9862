# SPDX-License-Identifier: GPL-3.0-or-later
"""Shared by the laboratory's tests."""

import dataclasses
import json
import subprocess
import sys

from gnuradio import voronoi
from gnuradio.voronoi.cli.main import main

COMMAND = [sys.executable, "-m", "gnuradio.voronoi"]


def counts(points):
    """Everything but the time."""
    return [dataclasses.replace(point, seconds=0) for point in points]


def run_json(capsys, command):
    assert main([*command.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def start(*arguments, **keywords):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes, **keywords)


def lines_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


def custom(name="custom", iterations=50):
    labels = voronoi.labeling(voronoi.constellation([[16, 0], [8, 8]]), "hybrid")
    return voronoi.Scheme(labels, [voronoi.dvbs2_code("1/2", "short", iterations)], name=name)
