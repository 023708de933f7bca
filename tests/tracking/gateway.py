"""A reverse proxy on loopback before a real tracking server. It can refuse, fail, hang and ask for a login."""

import base64
import http.client
import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Fault:
    path: str  # it meets the requests whose path holds this
    status: int | None  # None: no answer comes
    times: float = 1
    headers: dict = field(default_factory=dict)
    after_the_work: bool = False
    then: Callable[[], None] = lambda: None  # called before the answer


class Gateway(ThreadingHTTPServer):
    """Its port refuses connections until `start`. It keeps uploaded artifacts itself."""

    def __init__(self, server_port):
        super().__init__(("127.0.0.1", 0), _Handler, bind_and_activate=False)
        self.server_bind()
        self.backend_port, self.uri = server_port, f"http://127.0.0.1:{self.server_address[1]}"
        self.login, self.faults, self.paths, self.uploads = None, [], [], set()
        self.closing = threading.Event()
        self._thread = threading.Thread(target=self.serve_forever, args=[0.01])

    def start(self):
        self.server_activate()
        self._thread.start()

    def __exit__(self, *_):
        self.closing.set()
        if self._thread.is_alive():
            self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def _handle(self):
        gateway, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        gateway.paths.append(self.path)
        login = gateway.login and f"Basic {base64.b64encode(gateway.login.encode()).decode()}"
        if login and self.headers["Authorization"] != login:
            return self._answer(401)
        fault = next((fault for fault in gateway.faults if fault.path in self.path and fault.times), None)
        if fault is None:
            return self._answer(*self._passed_on(body))
        fault.times -= 1
        if fault.after_the_work:
            self._passed_on(body)
        fault.then()
        return self._answer(fault.status, headers=fault.headers) if fault.status else gateway.closing.wait()

    do_GET = do_POST = do_PUT = _handle

    def _passed_on(self, body):
        if self.command == "PUT":
            self.server.uploads.add(self.path.rpartition("/")[2])
            return 200, b"{}"
        with closing(http.client.HTTPConnection("127.0.0.1", self.server.backend_port)) as connection:
            connection.request(self.command, self.path, body, {"Content-Type": "application/json"})
            response = connection.getresponse()
            return response.status, response.read()

    def _answer(self, status, body=b"", headers=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
