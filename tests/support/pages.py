# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading the manual's pages, and following them in Companion."""

import re

from canvas import ROOT

TUTORIAL = (ROOT / "docs/tutorial.md").read_text()


def fenced(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)
    assert found
    return "".join(found)


def table(page, heading):
    rows = re.search(rf"^\| {heading} \|.*\n\|[-|]+\n((?:\|.*\n)+)", page, re.MULTILINE)[1]
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows.splitlines()]


def fill_in(canvas, block, fields):
    """As a user would: by the labels that show at that moment."""
    for name, text in re.findall(r"(?:^|, )([^`]+) `([^`]+)`", fields):
        (field,) = (p for p in block.params.values() if p.name == name and p.hide != "all")
        choices = {shown.split(":")[0]: value for value, shown in field.options.items()}
        field.set_value(choices[text] if field.is_enum() else choices.get(text, text))
        canvas.graph.rewrite()
