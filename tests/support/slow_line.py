"""A slow line to a database: a TCP proxy on loopback."""

import socket
import threading
import time
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit


class SlowLine(ThreadingTCPServer):
    """`url` leads to the database at `mbit_per_second` each way, which may be changed."""

    daemon_threads = True

    def __init__(self, db, mbit_per_second, host):
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, 0), _Connection)
        self.database_port, self.port = urlsplit(db).port, self.server_address[1]
        self.url = db.replace(f":{self.database_port}/", f":{self.port}/")
        self.mbit_per_second = mbit_per_second
        self.bytes_carried = 0
        self.is_up = threading.Event()  # Clear it, and neither side hears any more of the other.
        self.is_up.set()

    def carry(self, source, target):
        target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(OSError):
            while data := source.recv(1 << 15):
                time.sleep(len(data) * 8e-6 / self.mbit_per_second)
                self.is_up.wait()
                target.sendall(data)
                self.bytes_carried += len(data)
        self.is_up.wait()
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)


class _Connection(BaseRequestHandler):
    def handle(self):
        with socket.create_connection(("127.0.0.1", self.server.database_port)) as database:
            replies = threading.Thread(target=self.server.carry, args=(database, self.request))
            replies.start()
            self.server.carry(self.request, database)
            replies.join()


@contextmanager
def slow_line(db, mbit_per_second, host="127.0.0.1"):
    with SlowLine(db, mbit_per_second, host) as line:
        threading.Thread(target=line.serve_forever, args=(0.01,)).start()
        try:
            yield line
        finally:
            line.is_up.set()
            line.shutdown()
