# SPDX-License-Identifier: GPL-3.0-or-later
"""Pickling of the native objects. Each remembers the call that made it, and is made again by it."""

from __future__ import annotations

import copyreg
import functools
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

from .. import _native
from .._native import Code, Constellation, Labeling

Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")

_makers: dict[str, Callable[..., Any]] = {"frozen": _native.frozen, "uncoded": _native.uncoded}


def _plain(value: Any) -> Any:
    """A cached code outlives its caller, whose kind of text another process may not know."""
    return str.__str__(value) if isinstance(value, str) else value


@dataclass(frozen=True)
class Recipe:
    maker: str
    arguments: bytes | None  # pickled at once, since the caller may change them; None if that fails

    @classmethod
    def of(cls, maker: str, *args: Any, **keywords: Any) -> Recipe:
        plain = tuple(map(_plain, args)), {key: _plain(value) for key, value in keywords.items()}
        try:
            return cls(maker, pickle.dumps(plain))
        except (TypeError, AttributeError, pickle.PicklingError):
            return cls(maker, None)

    def __reduce__(self) -> tuple[Any, ...]:
        if self.arguments is None:
            raise TypeError(
                "a code made of Python functions or of gr-fec's objects cannot be pickled; "
                "those of alist_code() and gr_fec_ldpc_code() can"
            )
        return Recipe, (self.maker, self.arguments)


def follow(recipe: Recipe) -> Any:
    args, keywords = pickle.loads(recipe.arguments or b"")
    return _makers[recipe.maker](*args, **keywords)


def remember(made: Any, recipe: Recipe) -> None:
    """Also gives recipes to the parts that have none, and keeps the objects that hold them."""
    if hasattr(made, "_recipe"):
        return
    made._recipe, made._parts = recipe, _parts_of(made)
    for index, part in enumerate(made._parts):
        if not hasattr(part, "_recipe") and _simple_maker(part) is None:
            remember(part, Recipe.of("part", recipe, index))


def remembered(maker: Callable[Arguments, Made]) -> Callable[Arguments, Made]:
    """A maker whose results can be pickled. Its name is part of the pickle."""

    @functools.wraps(maker)
    def make(*args: Arguments.args, **keywords: Arguments.kwargs) -> Made:
        made = maker(*args, **keywords)
        remember(made, Recipe.of(maker.__name__, *args, **keywords))
        return made

    _makers[maker.__name__] = make
    return make


def _parts_of(made: Any) -> list[Any]:
    if isinstance(made, _native.Scheme):
        return [made.labeling, *made.codes]
    return [made.constellation] if isinstance(made, Labeling) else []


_makers["part"] = lambda recipe, index: follow(recipe)._parts[index]


def _simple_maker(part: Any) -> str | None:
    if not isinstance(part, Code):
        return None
    return "frozen" if part.is_frozen else "uncoded" if part.is_uncoded else None


def _reduce(part: Any) -> tuple[Any, ...]:
    maker = _simple_maker(part)
    return follow, (part._recipe if maker is None else Recipe.of(maker),)


for _kind in (Code, Constellation, Labeling):
    copyreg.pickle(_kind, _reduce)
    for _method in ("__copy__", "__deepcopy__"):
        setattr(_kind, _method, lambda immutable, _memo=None: immutable)
