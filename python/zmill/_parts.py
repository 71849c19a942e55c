"""The features of plates, and the mates of assemblies."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._calls import PathLike, Report, command, flags, picture_at
from ._machining import inputs
from ._models import Model, source
from ._tools import Library


@dataclass(frozen=True)
class Plan:
    """The 2.5D features of a model, and how to machine them. With an output folder, it shows its first set-up in a notebook."""

    features: list[dict[str, Any]]
    """As a part file has them."""
    setups: list[dict[str, Any]]
    """Each with its approach and its operations."""
    report: Report = field(repr=False)
    """What the command prints with ``--json``."""
    _picture: bytes | None = field(repr=False)

    def _repr_png_(self) -> bytes | None:
        return self._picture


@dataclass(frozen=True)
class Assembly:
    """The parts of an assembly, and how they fit together. It shows their graph in a notebook."""

    parts: list[dict[str, Any]]
    mates: list[dict[str, Any]]
    report: Report = field(repr=False)
    """What the command prints with ``--json``, the order of assembly too."""
    _picture: bytes | None = field(repr=False)

    def _repr_png_(self) -> bytes | None:
        return self._picture


def features(
    model: Model | PathLike,
    output: PathLike | None = None,
    *,
    rules: PathLike | None = None,
    tools: Library | PathLike | None = None,
    threads: int | None = None,
    **options: Any,
) -> Plan:
    """Finds holes, pockets, slots and steps, and plans their machining by the shop's `rules` and with its `tools`.

    With `output`, that folder gets the part file, the plan and a picture of each set-up. `options` are the others of
    ``zmill features --help``.
    """
    file, words = source(model)
    with inputs() as given:
        words = [*words, *given.tools(tools), *flags({"output": output, "rules": rules, **options})]
        report = command("features", file, words, threads)
    pictures = [Path(output or "", name) for name in report["files"] or [] if name.endswith(".png")]
    return Plan(report["features"], report["plan"], report, picture_at(pictures[0]) if pictures else None)


def mates(
    model: Model | PathLike, output: PathLike | None = None, *, threads: int | None = None, **options: Any
) -> Assembly:
    """Finds which parts of a STEP assembly touch, and how.

    With `output`, that folder gets `mates.json`, `mates.csv` and `mates.png`. `options` are the others of ``zmill mates --help``.
    """
    file, words = source(model)
    with inputs() as given:
        folder = Path(output or given.scratch)
        report = command("mates", file, [*words, *flags({"output": folder, **options})], threads)
        return Assembly(report["parts"], report["mates"], report, picture_at(folder / "mates.png"))
