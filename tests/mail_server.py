"""An SMTP server on the loopback address, which can be stopped and started again."""

import threading
from contextlib import suppress
from email import message_from_bytes, policy
from socketserver import StreamRequestHandler, ThreadingTCPServer

from tests.server import free_port


class _Server(ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True


class _Handler(StreamRequestHandler):
    def handle(self):
        owner = self.server.owner
        with suppress(OSError):
            self.wfile.write(b"220 ready\r\n")
            for line in self.rfile:
                if line.upper().startswith(b"DATA"):
                    if owner.hangs:
                        owner.has_hung.set()
                        continue
                    self.wfile.write(b"354 go on\r\n")
                    text = b"".join(each.removeprefix(b".") for each in iter(self._line, b".\r\n"))
                    owner.received.append(message_from_bytes(text, policy=policy.default))
                self.wfile.write(b"250 ok\r\n")

    def _line(self):
        if not (line := self.rfile.readline()):
            raise ConnectionResetError
        return line


class MailServer:
    """With `hangs` set, it falls silent in the middle of each mail."""

    def __init__(self):
        self._port = free_port()
        self.url = f"smtp://127.0.0.1:{self._port}"
        self.received, self.hangs, self.has_hung = [], False, threading.Event()

    def start(self):
        self._server = _Server(("127.0.0.1", self._port), _Handler)
        self._server.owner = self
        threading.Thread(target=self._server.serve_forever, args=(0.1,), daemon=True).start()

    def stop(self):
        self._server.shutdown()
        self._server.server_close()

    def subjects_to(self, address):
        return [mail["Subject"] for mail in self.received if mail["To"].addresses[0].addr_spec == address]
