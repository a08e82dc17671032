"""A PostgreSQL server of the tests' own, on loopback."""

import os
import shutil
import subprocess
import tempfile
from itertools import count
from pathlib import Path

import psycopg

from tests.support.servers import free_port
from tests.support.tools import need

PASSWORD = "not-for-any-log"


class Postgres:
    def __init__(self):
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
        self._programs = Path(need("initdb", *debian)).resolve().parent
        self._user = "postgres" if os.geteuid() == 0 else None  # It will not run as root.
        self._folder = Path(tempfile.mkdtemp())
        self._numbers = count()
        self.port = free_port()
        (self._folder / "password").write_text(PASSWORD)
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run(
            "initdb",
            "--username=lbag",
            "--auth=scram-sha-256",
            "--pwfile=password",
            "--no-sync",
            "-E",
            "UTF8",
        )
        self.start()

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", "data", *arguments]
        subprocess.run(
            command, cwd=self._folder, user=self._user, check=True, stdout=subprocess.DEVNULL
        )

    def start(self):
        """Without fsync (-F), which only a crash of the whole machine would need."""
        self._run("pg_ctl", "start", "-l", "log", "-o", f"-h 127.0.0.1 -p {self.port} -k '' -F")

    def crash(self):
        self._run("pg_ctl", "stop", "-m", "immediate")

    def remove(self):
        self.crash()
        shutil.rmtree(self._folder)

    def new_database(self):
        """Its URL."""
        server, name = (
            f"postgresql://lbag:{PASSWORD}@127.0.0.1:{self.port}",
            f"test{next(self._numbers)}",
        )
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def dump(self, url):
        """Plain SQL, without the comments and settings that tie it to one version of the server."""
        command = [self._programs / "pg_dump", "--inserts", "--no-owner", "--encoding=UTF8", url]
        lines = subprocess.check_output(command, encoding="utf-8").split("\n")
        noise = ("--", "\\", "SET ", "SELECT pg_catalog.")
        return "".join(f"{line}\n" for line in lines if line and not line.startswith(noise))
