"""`lbag pcep`"""

from typer import Typer

commands = Typer(name="pcep", no_args_is_help=True, help="Ask a PCE over PCEP, or see who does.")
