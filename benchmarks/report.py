"""One table of ratios against their targets."""

import os
import platform
from dataclasses import dataclass


@dataclass
class Result:
    what: str
    measured: str
    value: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def target(self) -> str:
        if self.at_least is not None:
            return f">= {self.at_least:g} {'met' if self.value >= self.at_least else 'MISSED'}"
        if self.at_most is not None:
            return f"<= {self.at_most:g} {'met' if self.value <= self.at_most else 'MISSED'}"
        return ""


def print_header() -> None:
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")


def show(result: Result) -> None:
    print(
        f"{result.what:<46}{result.measured:>30}{result.value:>9.2f}  {result.target}", flush=True
    )
