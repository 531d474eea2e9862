# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports point one way, between modules and between folders, also those made only for types."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "python/voronoi"


def imports_in(package):
    """Pairs of modules, each as the parts of its path. A folder stands for its __init__."""
    for path in package.rglob("*.py"):
        module = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                home = (*module[: -node.level], *filter(None, (node.module or "").split(".")))
                for alias in node.names:
                    is_module = any(package.joinpath(*home).glob(f"{alias.name}.py*"))
                    is_module |= package.joinpath(*home, alias.name).is_dir()
                    other = (*home, alias.name) if is_module else home
                    if other and package.joinpath(*other).is_dir():
                        other = (*other, "__init__")
                    yield module, other or ("__init__",)


def circle_in(package, depth):
    needs = defaultdict(set)
    for module, other in imports_in(package):
        if module[:depth] != other[:depth]:
            needs[module[:depth]].add(other[:depth])
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        return {".".join(parts) for parts in error.args[1]}
    return None


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_there_is_no_circle(depth):
    assert len(set(imports_in(PACKAGE))) > 300
    assert circle_in(PACKAGE, depth) is None


def test_a_circle_would_be_found(tmp_path):
    files = {
        "a/one.py": "from ..b import two",
        "a/four.py": "",
        "b/two.py": "from .three import NAME",
        "b/three.py": "if TYPE_CHECKING:\n    from ..a.four import Kind",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (circle_in(tmp_path, 1), circle_in(tmp_path, 2)) == ({"a", "b"}, None)
    (tmp_path / "b/three.py").write_text("from . import two")
    assert circle_in(tmp_path, 2) == {"b.two", "b.three"}


def test_no_test_file_imports_another():
    tests = list(Path(__file__).parents[1].glob("*/*.py"))
    assert len(tests) > 100
    assert not [test for test in tests if re.search(r"(?m)^(from|import) test_", test.read_text())]


def python(program, *arguments):
    command = [sys.executable, "-c", program, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def test_sending_a_file_imports_nothing_large_that_it_does_not_use(tmp_path):
    (file := tmp_path / "hello").write_text("Hello")
    program = "import sys, gnuradio.voronoi.cli.main as cli; cli.main(); print(*sys.modules)"
    words = set(python(program, "send", file, "--to", f"{file}.cf32", "--snr", "20").split())
    assert {"sent", "gnuradio.voronoi.transfer"} <= words
    assert not words & {"scipy", "rich", "zmq", "gnuradio.fec", "gnuradio.voronoi.channels"}


def test_what_is_imported_on_use_is_there_in_a_new_program():
    program = """if True:
        from gnuradio import voronoi
        print(set(voronoi.__all__) <= set(dir(voronoi)), hasattr(voronoi, "nothing"))
        print(voronoi.dvbs2_decoder("1/2").get_output_size())
        from gnuradio.voronoi import *"""
    assert python(program).split() == ["True", "False", "32400"]
