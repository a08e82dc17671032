"""A PostgreSQL server of the tests' own, on loopback."""

import os
import shutil
import subprocess
import tempfile
from itertools import count
from pathlib import Path
from urllib.parse import quote

import psycopg

from tests.support.servers import free_port
from tests.support.tools import need

PASSWORD = "not-for-any-log"


class Postgres:
    """It also listens on a Unix socket in `folder`."""

    def __init__(self, replica_of=None):
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
        self._programs = Path(need("initdb", *debian)).resolve().parent
        self._user = "postgres" if os.geteuid() == 0 else None  # It will not run as root.
        self.folder = Path(tempfile.mkdtemp())
        self._numbers = count()
        self.port = free_port()
        (self.folder / "password").write_text(PASSWORD)
        if self._user:
            shutil.chown(self.folder, self._user)
        if replica_of:
            self._run("pg_basebackup", "-d", replica_of.url, "-R", "--checkpoint=fast", "--no-sync")
        else:
            access = "--username=lbag", "--auth=scram-sha-256", "--pwfile=password"
            self._run("initdb", *access, "--no-sync", "-E", "UTF8")
        self.start()

    @property
    def url(self):
        return f"postgresql://lbag:{PASSWORD}@127.0.0.1:{self.port}"

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", "data", *arguments]
        subprocess.run(
            command, cwd=self.folder, user=self._user, check=True, stdout=subprocess.DEVNULL
        )

    def start(self):
        """Without fsync (-F), which only a crash of the whole machine would need."""
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder} -F"
        self._run("pg_ctl", "start", "-l", "log", "-o", options)

    def promote(self):
        self._run("pg_ctl", "promote")

    def crash(self):
        self._run("pg_ctl", "stop", "-m", "immediate")

    def remove(self):
        self.crash()
        shutil.rmtree(self.folder)

    def new_database(self, encoding=None):
        """Its URL."""
        name = f"test{next(self._numbers)}"
        options = f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0" if encoding else ""
        with psycopg.connect(f"{self.url}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return f"{self.url}/{name}"

    def dump(self, url):
        """Plain SQL, without the comments and settings that tie it to one version of the server."""
        command = [self._programs / "pg_dump", "--inserts", "--no-owner", "--encoding=UTF8", url]
        lines = subprocess.check_output(command, encoding="utf-8").split("\n")
        noise = ("--", "\\", "SET ", "SELECT pg_catalog.")
        return "".join(f"{line}\n" for line in lines if line and not line.startswith(noise))


def on_path(db, search_path):
    option = f"-csearch_path={search_path}".replace(" ", "\\ ")
    return f"{db}?options={quote(option)}"
