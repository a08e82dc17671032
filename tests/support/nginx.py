"""A real nginx on loopback."""

import socket
import subprocess
from contextlib import contextmanager

from tests.support.servers import wait_until
from tests.support.tools import need

_CONFIGURATION = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
    uwsgi_temp_path .; scgi_temp_path .;
    server {{
        listen 127.0.0.1:{port} {tls};
        {locations}
    }}
}}
"""


@contextmanager
def nginx(folder, port, locations, certificate=None):
    """`certificate` is a PEM file with its key, for HTTPS."""
    tls = f"ssl; ssl_certificate {certificate}; ssl_certificate_key {certificate}"
    text = _CONFIGURATION.format(port=port, tls=tls if certificate else "", locations=locations)
    (folder / "nginx.conf").write_text(text)
    program = need("nginx", "/usr/sbin/nginx")
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:

        def listens():
            assert process.poll() is None, "nginx did not start"
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        try:
            wait_until(listens)
            yield
        finally:
            process.kill()
