"""`python -m lbag` is the `lbag` command."""

from lbag.cli import main

main()
