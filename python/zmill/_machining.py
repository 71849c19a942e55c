"""Roughing, finishing, simulation and whole jobs. Each is the command of its name, with the same proof."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _zmill
from ._calls import PathLike, Report, call, command, flags, picture_at
from ._errors import UsageError
from ._maps import HeightMap
from ._models import Model, source
from ._tools import Library, Tool, write_tools

Block: TypeAlias = Sequence[float] | Sequence[Sequence[float]] | NDArray[np.float64]
"""x0, y0, z0, x1, y1 and z1, or the same as two corners."""
Stock: TypeAlias = Block | HeightMap | PathLike
"""A block, a map, or the path of a `.zmap`."""
Post: TypeAlias = Literal["linuxcnc", "fanuc", "grbl", "heidenhain", "siemens", "apt"]
Strategy: TypeAlias = Literal["parallel", "waterline", "pencil", "scallop", "steep-shallow", "flat"]
Origin: TypeAlias = Literal["model", "centre", "front-left", "front-right", "back-left", "back-right"]


@dataclass(frozen=True)
class Program:
    """A program that has been written. It shows its path in a notebook."""

    path: Path
    minutes: float
    report: Report = field(repr=False)
    """What the command prints with ``--json``."""

    def moves(self) -> NDArray[np.float64]:
        """A row for each straight move, arcs as chords: its end x, y and z, its feed or 0 for a rapid, and its tool."""
        return np.asarray(call(lambda: _zmill.read_moves(self.path)))

    def __fspath__(self) -> str:
        return str(self.path)

    def _repr_png_(self) -> bytes | None:
        return picture_at(self.report["picture"])


@dataclass(frozen=True)
class Simulation:
    """What a program did to its stock. It shows that in a notebook."""

    passed: bool
    """Whether there was no warning: no gouge, collision or rapid that cuts."""
    removed_volume: float
    gouge: float | None
    """The deepest, if there was a model."""
    rest: float | None
    """The thickest, if there was a model."""
    stock: HeightMap
    report: Report = field(repr=False)
    """What the command prints with ``--json``, the lists of collisions and of rapids that cut too."""
    _picture: bytes | None = field(repr=False)

    def _repr_png_(self) -> bytes | None:
        return self._picture


@dataclass(frozen=True)
class Job:
    """A job that has passed its proof. It shows what it leaves in a notebook."""

    folder: Path
    minutes: float
    finished: float
    """The share of the surface."""
    operations: list[dict[str, Any]] = field(repr=False)
    """Each with its kind, tool, why, program and minutes."""
    stock: HeightMap = field(repr=False)
    """What is left, in the model's frame."""
    report: Report = field(repr=False)
    """What the command prints with ``--json``."""

    def _repr_png_(self) -> bytes | None:
        return picture_at(self.folder / "rest.png")


class Inputs:
    """Gives a file to each input that is only in memory."""

    def __init__(self, scratch: Path, keep: Path | None) -> None:
        self.scratch, self.keep = scratch, keep

    def kept(self, file: Path) -> Path:
        """A job's `job.toml` names its inputs, so those go into its folder, each under a hash of its content."""
        if self.keep is None:
            return file
        with file.open("rb") as content:
            name = f"{file.stem}-{hashlib.file_digest(content, 'sha256').hexdigest()[:8]}{file.suffix}"
        self.keep.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copyfile(file, self.keep / name))

    def model(self, model: Model | PathLike) -> tuple[PathLike, list[str]]:
        path, words = source(model)
        return self.kept(Path(path)) if isinstance(model, Model) and model._folder else path, words

    def stock(self, stock: Stock | None) -> list[str]:
        if isinstance(stock, HeightMap):
            stock.save(self.scratch / "stock.zmap")
            stock = self.kept(self.scratch / "stock.zmap")
        elif not (stock is None or isinstance(stock, str | os.PathLike) or np.shape(stock) in ((6,), (2, 3))):
            raise UsageError(f"stock has the shape {np.shape(stock)}; give x0, y0, z0, x1, y1 and z1")
        return flags({"stock": stock})

    def tools(self, tools: Library | PathLike | None) -> list[str]:
        if not (tools is None or isinstance(tools, str | os.PathLike)):
            write_tools(tools, self.scratch / "tools.toml")
            tools = self.kept(self.scratch / "tools.toml")
        return flags({"tools": tools})

    def tool(self, tool: Tool | str) -> list[str]:
        return self.tools([tool]) if isinstance(tool, Tool) else flags({"cutter": tool})

    def fixtures(self, fixtures: Sequence[Model | PathLike], model: Model | PathLike | None) -> list[str]:
        """A command places its fixtures as it places its model."""

        def placing(it: Model | PathLike | None) -> list[str]:
            return it._words if isinstance(it, Model) and it._is_moved else []

        if isinstance(fixtures, str | os.PathLike | Model):
            fixtures = [fixtures]
        if any(isinstance(it, Model) and placing(it) != placing(model) for it in fixtures):
            raise UsageError("a fixture is placed as the model is; read both with the same units, scale and up")
        return [f"--fixture={os.fspath(self.model(it)[0])}" for it in fixtures]


@contextmanager
def inputs(keep: Path | None = None) -> Iterator[Inputs]:
    # Some systems do not remove a file that is still mapped.
    with tempfile.TemporaryDirectory(prefix="zmill-", ignore_cleanup_errors=True) as scratch:
        yield Inputs(Path(scratch), keep)


def negated(options: Mapping[str, Any]) -> dict[str, Any]:
    """A switch that may be on by default needs its own flag to turn it off."""
    return {**options, **{f"no_{key}": True for key in ("arcs", "cap_holes") if options.get(key) is False}}


def program(
    name: str,
    model: Model | PathLike,
    tool: Tool | str,
    stock: Stock | None,
    fixtures: Sequence[Model | PathLike],
    options: Mapping[str, Any],
) -> Program | None:
    options = dict(options)
    threads, output = options.pop("threads", None), Path(options.pop("output")).absolute()
    with inputs() as given:
        file, words = given.model(model)
        words = [
            *words,
            *given.tool(tool),
            *given.stock(stock),
            *given.fixtures(fixtures, model),
            *flags({"output": output, **negated(options)}),
        ]
        report = command(name, file, words, threads)
    return Program(output, report["minutes"], report) if report["output"] else None


def rough(
    model: Model | PathLike,
    tool: Tool | str,
    output: PathLike,
    *,
    stock: Stock | None = None,
    leave: float = 0.3,
    stepover: float | None = None,
    stepdown: float | None = None,
    fixtures: Sequence[Model | PathLike] = (),
    post: Post = "linuxcnc",
    **options: Any,
) -> Program | None:
    """Writes and proves an adaptive roughing program. Gives None if there is nothing to cut.

    `tool` is a `Tool` or a bare cutter. By default the stock is the model's box, 1 mm higher. `options` are the others
    of ``zmill rough --help``, such as ``ramp_angle=2``.
    """
    own = {"output": output, "leave": leave, "stepover": stepover, "stepdown": stepdown, "post": post}
    return program("rough", model, tool, stock, fixtures, own | options)


def finish(
    model: Model | PathLike,
    tool: Tool | str,
    output: PathLike,
    *,
    strategy: Strategy = "parallel",
    cusp: float | None = None,
    stepover: float | None = None,
    leave: float = 0.0,
    protect_edges: bool = False,
    stock: Stock | None = None,
    fixtures: Sequence[Model | PathLike] = (),
    post: Post = "linuxcnc",
    **options: Any,
) -> Program | None:
    """Writes a finishing program that does not gouge. Gives None if no pass is in a given range of `slope`.

    `tool` is a `Tool` or a bare cutter. `options` are the others of ``zmill finish --help``, such as ``slope=(30, 90)``.
    """
    own = {
        "output": output,
        "strategy": strategy,
        "cusp": cusp,
        "stepover": stepover,
        "leave": leave,
        "protect_edges": protect_edges,
        "post": post,
    }
    return program("finish", model, tool, stock, fixtures, own | options)


def simulate(
    program: PathLike,
    tools: Tool | str | Library | os.PathLike[str] | None = None,
    *,
    stock: Stock | None = None,
    model: Model | PathLike | None = None,
    grid: float | None = None,
    fixtures: Sequence[Model | PathLike] = (),
    output: PathLike | None = None,
    threads: int | None = None,
    **options: Any,
) -> Simulation:
    """Cuts a stock with a program, and warns of gouges, collisions and rapids that cut.

    `tools` is one tool or cutter for the whole program, a list of tools, or a library's path. By default the tools and the
    stock are those that the program states. With `output`, that folder gets the stock, the picture and the 3D view.
    `options` are the others of ``zmill simulate --help``.
    """
    with inputs() as given:
        folder = Path(output or given.scratch / "result")
        if isinstance(tools, Tool):
            words = [*given.tool(tools), f"--tool-number={tools.number}"]
        else:
            words = given.tool(tools) if isinstance(tools, str) and not tools.endswith(".toml") else given.tools(tools)
        if model is not None:
            file, placing = given.model(model)
            words += [*flags({"model": file}), *placing]
        words += [
            *given.stock(stock),
            *given.fixtures(fixtures, model),
            *flags({"output": folder, "grid": grid, **options}),
        ]
        report = command("simulate", program, words, threads)
        left, picture = HeightMap.open(folder / "stock.zmap"), picture_at(folder / "simulation.png")
    return Simulation(
        not report["warnings"], report["removed_volume"], report["gouge"], report["rest"], left, report, picture
    )


def mill(
    model: Model | PathLike,
    output: PathLike | None = None,
    *,
    tools: Library | PathLike | None = None,
    stock: Stock | None = None,
    cusp: float | None = None,
    leave: float | None = None,
    origin: Origin | None = None,
    post: Post | None = None,
    fixtures: Sequence[Model | PathLike] = (),
    threads: int | None = None,
    **options: Any,
) -> Job:
    """Plans, writes and proves a whole job in the folder `output`, from the block to the finished surface.

    `model` may also be a `job.toml`, whose own folder is then the default. Otherwise the defaults are the built-in tools,
    the model's box made 1 mm higher, and a cusp of 0.01. `options` are the others of ``zmill mill --help``.
    """
    if output is None and (isinstance(model, Model) or Path(model).suffix.lower() != ".toml"):
        raise UsageError("give the folder for the job as output")
    folder = Path(output if output is not None else Path(source(model)[0]).parent).absolute()
    with inputs(folder / "inputs") as given:
        file, words = given.model(model)
        own = {"output": folder, "cusp": cusp, "leave": leave, "origin": origin, "post": post}
        words = [
            *words,
            *given.tools(tools),
            *given.stock(stock),
            *given.fixtures(fixtures, model),
            *flags(own | negated(options)),
        ]
        report = command("mill", file, words, threads)
    return Job(
        folder,
        report["minutes"],
        report["finished"],
        report["operations"],
        HeightMap.open(folder / "stock.zmap"),
        report,
    )
