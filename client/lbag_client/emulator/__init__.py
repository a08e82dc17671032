"""A controller and its devices, emulated: the rest of the paper's Figure 2.

`_devices` are the nodes, with their own tables, and `_optics` is what their transceivers can do.
`_mirror` keeps the tables in step with the service's events, and `_controller` takes demands
through reserving, signaling and confirming. All of it uses only the public API, and none of the
service's code, so it is an independent check of the service.

The emulator that speaks PCEP is in `lbag`, with the codec. It shares `schedule` with this one, and
its devices are `label_switches`.
"""

from lbag_client.emulator._controller import Signaling
from lbag_client.emulator._cuts import Cuts
from lbag_client.emulator._run import EmulatorReport, run_emulator

__all__ = ["Cuts", "EmulatorReport", "Signaling", "run_emulator"]
