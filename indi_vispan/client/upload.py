"""Sends BLOBs to an indiserver, on a connection of their own.

libindi breaks base64 into lines. indiserver (1.9.9 to 2.1.9 at least) counts the breaks as data, so it reads and writes
1.4% past its buffers, and a large upload can crash it and end the mount's driver. On one line, the count is right.
"""

import base64
import socket
from collections.abc import Mapping

from ..protocol.writer import element

_PATIENCE_S = 60.0


def upload(host: str, port: int, device: str, name: str, files: Mapping[str, bytes]) -> None:
    """Returns once the server has read it all, so that whatever is sent next comes after it."""
    members = "".join(
        element("oneBLOB", {"name": member, "size": str(len(data)), "format": ""}, base64.b64encode(data).decode())
        for member, data in files.items()
    )
    with socket.create_connection((host, port), _PATIENCE_S) as server:
        server.sendall(element("newBLOBVector", {"device": device, "name": name}, members).encode())
        server.shutdown(socket.SHUT_WR)
        while server.recv(65536):
            pass
