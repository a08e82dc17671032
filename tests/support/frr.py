"""FRR's `pathd`, a real PCEP client, run on loopback from a folder of its own."""

import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.support.servers import free_port, wait_until
from tests.support.tools import lacking, need

ADDRESS = "127.0.0.9"

# Without both router ids, pathd waits for 20 s before it connects.
_ZEBRA = f"""\
ip router-id {ADDRESS}
ipv6 router-id ::1
"""
_PATHD = """\
debug pathd pcep basic message pceplib
segment-routing
 traffic-eng
  pcep
   pce lbag
    address ip 127.0.0.1 port {port}
    source-address ip {address} port {own_port}
   exit
   pcc
    peer lbag
   exit
  exit
 exit
exit
"""


@contextmanager
def pathd(port):
    """Connects to the PCE at this port of 127.0.0.1. Yields the path of its log."""
    programs = {name: need(name, f"/usr/lib/frr/{name}") for name in ("zebra", "pathd")}
    if os.geteuid() != 0:
        lacking("FRR's daemons start only as root")
    with tempfile.TemporaryDirectory() as name, ExitStack() as daemons:
        folder = Path(name)
        shutil.chown(folder, "frr", "frr")  # They run as that user.

        def start(name, config, *options):
            (folder / f"{name}.conf").write_text(config)
            command = [
                *(programs[name], "--config_file", folder / f"{name}.conf"),
                *("--pid_file", folder / f"{name}.pid", "--socket", folder / "zserv"),
                *("--vty_socket", folder, "--vty_port", "0"),
                *("--log", f"file:{folder / name}.log", "--log-level", "debug", *options),
            ]
            daemons.callback(_stop, subprocess.Popen(command, cwd=folder))

        # These options keep zebra from sweeping away the routes of another FRR on the machine.
        start("zebra", _ZEBRA, "--retain", "--graceful_restart", "3600")
        wait_until((folder / "zserv").exists)
        config = _PATHD.format(port=port, address=ADDRESS, own_port=free_port())
        start("pathd", config, "-M", "pathd_pcep")
        yield folder / "pathd.log"


def _stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(10)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()
    # Each daemon makes this folder for its crash logs, and no option moves it.
    shutil.rmtree(f"/var/tmp/frr/{Path(daemon.args[0]).name}.{daemon.pid}", ignore_errors=True)
