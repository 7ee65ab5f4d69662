"""Keyword arguments as flags of the command."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import cast

from ._errors import InputError
from ._numbers import Scalar, Vector, entries, flag_text

Path = str | os.PathLike[str]
Point = Vector | Mapping[str, Scalar]
Bounds = Scalar | Iterable[Scalar | None] | Mapping[str, Scalar | None]
Option = Bounds | Path | None

_NO_BOUND = {"lower": "-inf", "upper": "inf"}
_FILES = ("data", "output", "plot")


def flags(options: Mapping[str, Option]) -> list[str]:
    """Return the flags for some options. Each is joined to its value, which may start with a minus."""
    return [f"--{name.replace('_', '-')}={text}" for name, value in options.items() for text in _texts(name, value)]


def _texts(name: str, value: Option) -> list[str]:
    if value is None or value is False:
        return []
    if value is True:
        return ["true"]
    if name in _FILES or isinstance(value, os.PathLike):
        return [os.path.abspath(cast(Path, value))]
    if isinstance(value, str):
        return [value]
    if name == "subject_to":
        return list(cast(Iterable[str], value))
    if isinstance(value, Mapping):
        return [",".join(f"{key}={_entry(name, entry)}" for key, entry in value.items())]
    return [",".join(_entry(name, entry) for entry in entries(cast(Vector, value)))]


def _entry(name: str, value: Scalar | None) -> str:
    if value is None and name in _NO_BOUND:
        return _NO_BOUND[name]
    text = flag_text(cast(Scalar, value))
    if not text.strip() or "," in text.partition("(")[0]:  # it would change the length of the list
        raise InputError(f"{name}: {text[:40]!r} is not one number")
    return text
