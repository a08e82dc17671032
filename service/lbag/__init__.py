"""A path computation element for optical WDM networks, as a library.

    >>> import lbag
    >>> engine = lbag.Engine(lbag.load_network("nsf"))
    >>> connection = engine.connect(lbag.Request("Seattle", "Princeton", 4))
    >>> [hop.target for hop in connection.path.segments[0].hops]
    ['Champaign', 'Pittsburgh', 'Princeton']

The names in `__all__` are the public interface. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lbag._exports import *  # noqa: F403
else:
    # The library loads at its first use, so that a command that needs none of it starts quickly.

    def _loaded() -> dict[str, Any]:
        exports = import_module("lbag._exports")
        globals().update({name: getattr(exports, name) for name in ("__all__", *exports.__all__)})
        return globals()

    def __getattr__(name: str) -> Any:
        if name not in _loaded():
            raise AttributeError(f"module 'lbag' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return list(_loaded())
