"""A service of some later release: a proxy that adds a field to every object of every reply."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

FIELD, VALUE = "from_a_later_release", {"spare_db": [1.5]}
_MAPS = ("blocked_by_reason", "labels")  # Their keys are data, not fields.


def with_later_fields(value):
    if isinstance(value, dict):
        inner = {k: v if k in _MAPS else with_later_fields(v) for k, v in value.items()}
        return inner | {FIELD: VALUE}
    return list(map(with_later_fields, value)) if isinstance(value, list) else value


def without_later_fields(value):
    if isinstance(value, dict):
        return {k: without_later_fields(v) for k, v in value.items() if k != FIELD}
    return list(map(without_later_fields, value)) if isinstance(value, list) else value


def _rewritten(text, change):
    return json.dumps(change(json.loads(text))).encode()


class _Relay(BaseHTTPRequestHandler):
    def relay(self):
        if body := self.rfile.read(int(self.headers.get("Content-Length", 0))):
            self.server.bodies.append(json.loads(body))
            body = _rewritten(body, without_later_fields)
        headers = {"Content-Type": "application/json"}
        with (
            suppress(OSError, httpx.TransportError),  # Either side may leave an event stream.
            self.server.upstream.stream(
                self.command, self.path, content=body, headers=headers
            ) as reply,
        ):
            self.send_response(reply.status_code)
            for name in {"content-type", "lbag-after"} & {*reply.headers}:
                self.send_header(name, reply.headers[name])
            self.end_headers()
            for line in reply.iter_lines():
                head, brace, rest = line.partition("{")
                tail = _rewritten(brace + rest, with_later_fields) if brace else b""
                self.wfile.write(head.encode() + tail + b"\n")

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = relay

    def log_message(self, *_):
        pass


class _Proxy(ThreadingHTTPServer):
    request_queue_size = 128


@contextmanager
def later_service(url):
    """The proxy has its own `url`, and the `bodies` that it was sent."""
    with httpx.Client(base_url=url, timeout=60) as http, _Proxy(("127.0.0.1", 0), _Relay) as proxy:
        proxy.upstream, proxy.bodies = http, []
        proxy.url = f"http://127.0.0.1:{proxy.server_port}"
        threading.Thread(target=proxy.serve_forever, args=(0.01,)).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
