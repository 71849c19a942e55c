"""All that the package offers."""

from ._errors import UsageError, ZmillError, ZmillWarning
from ._machining import Block, Job, Program, Simulation, Stock, finish, mill, rough, simulate
from ._maps import HeightMap
from ._models import Edge, Edges, Model, read_model
from ._parts import Assembly, Plan, features, mates
from ._tools import OtherTool, Tool, read_tools, write_tools
from ._zmill import VERSION as __version__

__all__ = [
    "Assembly",
    "Block",
    "Edge",
    "Edges",
    "HeightMap",
    "Job",
    "Model",
    "OtherTool",
    "Plan",
    "Program",
    "Simulation",
    "Stock",
    "Tool",
    "UsageError",
    "ZmillError",
    "ZmillWarning",
    "__version__",
    "features",
    "finish",
    "mates",
    "mill",
    "read_model",
    "read_tools",
    "rough",
    "simulate",
    "write_tools",
]
