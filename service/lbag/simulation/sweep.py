"""Many scenarios, into a folder from which an interrupted sweep resumes."""

import json
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from lbag.formats.csv_output import writing_table
from lbag.simulation.scenario import Row, Scenario
from lbag.simulation.workers import run_locally, run_on_cluster

_JOURNAL = "finished.jsonl"


@dataclass(frozen=True)
class Sweep:
    folder: Path
    workers: int | None = None
    scheduler: str | None = None

    def run(self, scenarios: Sequence[Scenario], progress: Callable[[int], None]) -> list[Row]:
        """A row for each scenario, in order. They are also written as CSV and JSON."""
        self.folder.mkdir(parents=True, exist_ok=True)
        keys = [scenario.key() for scenario in scenarios]
        finished = self._finished()
        jobs = {key: s for key, s in zip(keys, scenarios, strict=True) if key not in finished}
        progress(sum(key in finished for key in keys))
        if jobs:
            results = (
                run_on_cluster(jobs, self.scheduler)
                if self.scheduler
                else run_locally(jobs, self.workers)
            )
            with closing(results), (self.folder / _JOURNAL).open("a") as journal:
                for key, row in results:
                    # The newline goes first, to end whatever a kill left half written.
                    journal.write("\n" + json.dumps({key: row}))
                    journal.flush()
                    finished[key] = row
                    progress(sum(key in finished for key in keys))
        rows = [finished[key] for key in keys]
        self._write(rows)
        return rows

    def _finished(self) -> dict[str, Row]:
        finished: dict[str, Row] = {}
        with suppress(FileNotFoundError):
            for line in (self.folder / _JOURNAL).read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # A damaged line is simply run again.
                    finished.update(json.loads(line))
        return finished

    def _write(self, rows: list[Row]) -> None:
        (self.folder / "results.json").write_text(json.dumps(rows, indent=2) + "\n")
        columns = list(dict.fromkeys(name for row in rows for name in row))
        with writing_table(self.folder / "results.csv", columns) as write:
            for row in rows:
                write([row.get(name) for name in columns])
