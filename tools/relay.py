"""A link between a client and a broker on loopback that can be cut."""

import contextlib
import socket
import threading
from typing import Self


class Relay:
    """Cut silently, it holds every byte back as a dead cable does; otherwise it ends every connection."""

    def __init__(self, port: int, target: int) -> None:
        self._listener = socket.create_server(("127.0.0.1", port))
        self._target = target
        self._flowing, self._refusing = threading.Event(), False
        self._links: set[socket.socket] = set()

    def __enter__(self) -> Self:
        self.mend()
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self.cut(silently=False)
        _end(self._listener)

    def cut(self, silently: bool) -> None:
        if silently:
            self._flowing.clear()
            return
        self._refusing = True
        self._flowing.set()
        for link in list(self._links):
            _end(link)

    def mend(self) -> None:
        self._refusing = False
        self._flowing.set()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                client = self._listener.accept()[0]
                try:
                    if self._refusing:
                        raise ConnectionRefusedError
                    broker = socket.create_connection(("127.0.0.1", self._target))
                except OSError:
                    _end(client)
                    continue
                self._links |= {client, broker}
                for ends in ((client, broker), (broker, client)):
                    threading.Thread(target=self._copy, args=ends, daemon=True).start()

    def _copy(self, source: socket.socket, sink: socket.socket) -> None:
        with contextlib.suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(2**16):
                self._flowing.wait()
                sink.sendall(data)
        self._flowing.wait()
        for link in (source, sink):
            self._links.discard(link)
            _end(link)


def _end(link: socket.socket) -> None:
    with contextlib.suppress(OSError):
        link.shutdown(socket.SHUT_RDWR)
    link.close()
