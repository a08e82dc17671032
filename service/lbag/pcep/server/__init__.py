"""The asyncio server in `lbag serve`.

The `listener` decides who may connect, and gives each peer a `conversation`. That joins a `line`,
which is the socket, to a session and a responder, with a queue of what is `pending` between them.
"""

from lbag.pcep.server.limits import Limits
from lbag.pcep.server.listener import PcepServer

__all__ = ["Limits", "PcepServer"]
