# SPDX-License-Identifier: GPL-3.0-or-later
"""All that users write against: Python names, command-line flags and Companion's blocks.

Each entry is one line of text, so that a later release must offer a superset of an earlier one's.
"""

import argparse
import importlib
import inspect
import re
from pathlib import Path

import yaml

from gnuradio import voronoi
from gnuradio.voronoi.cli.main import COMMANDS

# The schemes of frames.cs16.xz, in order. Each frame holds the bytes 0 to 255.
RECORDED = [
    ("e8-24-gray-uncoded", {}),
    ("trellis-6-hybrid", {"frame": "short", "states": 64}),
    ("trellis-6-hybrid-uncoded", {"states": 256}),
    ("leech-48-gray-uncoded", {"offset": [0.25] * 24}),
]


def _arguments(name, function):
    """With their places and whether they are optional. Those of bindings come from their help."""
    try:
        parameters = inspect.signature(function).parameters.values()
        found = [(p.name, p.default is not p.empty, p.kind == p.KEYWORD_ONLY) for p in parameters]
    except ValueError:
        line = function.__doc__.partition("\n")[0].rpartition(") ->")[0]
        pieces = re.split(r"[(, ](\w+): ", line)[1:]
        found = [
            (n, " = " in rest, False) for n, rest in zip(pieces[::2], pieces[1::2], strict=True)
        ]
    for place, (argument, is_optional, is_keyword) in enumerate(found):
        yield f"{name}({'*' if is_keyword else place}: {argument}{'=' * is_optional})"


def _members(name, value):
    yield name
    if inspect.isclass(value):
        ours = [base for base in value.__mro__ if "voronoi" in base.__module__]
        for member in {key for base in ours for key in vars(base)}:
            if member == "__init__" or not member.startswith("_"):
                yield from _members(f"{name}.{member}", getattr(value, member))
    elif inspect.isroutine(value):
        yield from _arguments(name, value)


def _python():
    for package in ("voronoi", "voronoi.lab", "voronoi.reference"):
        module = importlib.import_module(f"gnuradio.{package}")
        for name in module.__all__:
            yield from _members(f"{package}.{name}", getattr(module, name))


def _flags():
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        importlib.import_module(f"gnuradio.voronoi.cli.{command}").add_arguments(parser)
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"{command} {flag}"
                yield from (f"{command} {flag} {choice}" for choice in action.choices or ())


def _companion(folder):
    for path in Path(folder).glob("*voronoi*.block.yml"):
        block = yaml.safe_load(path.read_text())
        for field in block.get("parameters", ()):
            yield f"{block['id']} {field['id']}"
            yield from (f"{block['id']} {field['id']} {o}" for o in field.get("options", ()))
        for side in ("inputs", "outputs"):
            for place, port in enumerate(block.get(side, ())):
                yield f"{block['id']} {side} {port.get('id', place)}"


def describe(block_folder):
    return {
        "python": sorted(_python()),
        "schemes": sorted([*voronoi.scheme_names(), *voronoi.constellation_names()]),
        "flags": sorted(_flags()),
        "companion": sorted(_companion(block_folder)),
    }
