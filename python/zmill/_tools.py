"""Tools and their libraries."""

import json
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

import numpy as np

from . import _zmill
from ._calls import PathLike, call, warn
from ._errors import UsageError


@dataclass(frozen=True)
class Tool:
    """A cutter in its holder, with its cutting data. Only what is given is checked and kept clear."""

    cutter: str
    """Such as ``ball:6``, or ``drill:D:POINT_ANGLE``."""
    number: int = 1
    _: KW_ONLY
    name: str = ""
    flute_length: float | None = None
    shank_diameter: float | None = None
    stick_out: float | None = None
    """From the tip to the holder."""
    holder: Sequence[Sequence[float]] = ()
    """Cones from the bottom up, each as its lower diameter, upper diameter and length."""
    spindle: int | None = None
    feed: float | None = None
    stepover: float | None = None
    """With `stepdown` and `feed`, the most that it may take."""
    stepdown: float | None = None
    ramp_angle: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "holder", frozen(self.holder))
        library_text([self])


@dataclass(frozen=True)
class OtherTool:
    """A tool that a plan may pick, but that no tool path uses. It is checked when its library is used or written."""

    kind: str
    """The plan's name for it, such as ``reamer``."""
    number: int
    _: KW_ONLY
    size: float | Sequence[float] | None = None
    """One size, or the least and the greatest."""
    form: str | float | None = None
    """A thread (``M8``), a radius (``R2``) or an angle."""
    reach: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", frozen(self.size))


Library: TypeAlias = Sequence[Tool | OtherTool]


def frozen(given: object) -> object:
    """Lists and arrays as tuples, so that a tool cannot change once it has been checked."""
    given = given.tolist() if isinstance(given, np.ndarray | np.generic) else given
    return tuple(map(frozen, given)) if isinstance(given, list | tuple) else given


def toml_value(key: str, given: object) -> str:
    match given := frozen(given):
        case tuple():
            return f"[{', '.join(toml_value(key, it) for it in given)}]"
        case str():
            # TOML has JSON's texts, but for this one character.
            return json.dumps(given, ensure_ascii=False).replace("\x7f", "\\u007f")
        case int() | float() if not isinstance(given, bool):
            return repr(given)
    raise UsageError(f"{key} is {given!r}; give a number or a text")


def toml_table(tool: Tool | OtherTool) -> str:
    if not isinstance(tool, Tool | OtherTool):
        raise UsageError(f"tools holds {tool!r}; give each as a Tool or an OtherTool")
    given = {key: frozen(it) for key, it in vars(tool).items()}
    lines = (f"{key} = {toml_value(key, it)}\n" for key, it in given.items() if it not in (None, "", ()))
    return f"\n[[{'tool' if isinstance(tool, Tool) else 'other_tool'}]]\n{''.join(lines)}"


def library_text(tools: Iterable[Tool | OtherTool]) -> str:
    text = "version = 1\n" + "".join(map(toml_table, tools))
    call(lambda: _zmill.check_tools(text))
    return text


def read_tools(path: PathLike | None = None) -> list[Tool | OtherTool]:
    """The tools of a library of zmill, Fusion or FreeCAD, or else the built-in ones.

    What a conversion leaves out is given as a warning.
    """
    text, remarks = call(lambda: _zmill.read_tools(path))
    for remark in remarks:
        warn(remark)
    tables = tomllib.loads(text)
    return [*(Tool(**it) for it in tables["tool"]), *(OtherTool(**it) for it in tables.get("other_tool", []))]


def write_tools(tools: Iterable[Tool | OtherTool], path: PathLike) -> None:
    """Writes a library that the commands take as ``--tools``."""
    text = library_text(tools)
    call(lambda: _zmill.write_text(path, text))
