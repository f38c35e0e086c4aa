"""The one wrapper of pyindi-client: frozen copies of what a server publishes, for use from any thread."""

import atexit
import logging
import os
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any, NamedTuple, Self, TypeVar

from ..errors import InputError
from ..inputs.address import INDI_PORT
from ..inputs.installers import pyindi_advice
from ..protocol.received import Vector
from .upload import upload

STATES = ("Idle", "Ok", "Busy", "Alert")  # in the order of INDI's IPState
_KINDS = ("number", "switch", "text", "light", "blob")  # and of its INDI_PROPERTY_TYPE
_MESSAGES_KEPT = 200
_QUIET_S = 0.05
_PING_PATIENCE_S = 2.0
_THREAD_PATIENCE_S = 10.0

T = TypeVar("T")


class _LogLine(NamedTuple):
    device: str
    text: str
    serial: int


def import_pyindi() -> ModuleType:
    try:
        import PyIndi
    except ImportError as error:
        raise InputError(f"this needs pyindi-client, which did not load ({error}); {pyindi_advice()}") from None
    return PyIndi


class Connection:
    """A client of one indiserver, of all its devices or just of `devices`.

    `on_update` hears every definition and update on the library's thread, so it must be quick.
    """

    def __init__(
        self,
        host: str = "localhost",
        port: int = INDI_PORT,
        *,
        devices: Iterable[str] = (),
        on_update: Callable[[Vector], None] | None = None,
    ) -> None:
        if not 0 < port < 65536:
            raise InputError(f"the port is {port}; it must be between 1 and 65535")
        self.address = f"{host}:{port}"
        self.connected = True
        self.serial = 0  # grows with everything received: wait(lambda: connection.serial > seen, …) waits for any news
        self._indi = import_pyindi()
        self._server, self._on_update = (host, port), on_update
        self._pings = self._last_echo = 0
        self._vectors: dict[tuple[str, str], Vector] = {}
        self._messages: deque[_LogLine] = deque(maxlen=_MESSAGES_KEPT)
        self._updates: Counter[tuple[str, str]] = Counter()
        self._changed = threading.Condition()
        self._sending = threading.Lock()
        self._closing = False
        self._thread_id: int | None = None
        self._client = self._make_client()
        self._client.setServer(host, port)
        for device in devices:
            self._client.watchDevice(device)
        if not self._client.connectServer():
            raise ConnectionError(f"no INDI server answers at {self.address}; is indiserver running?")
        atexit.register(self.close)  # the library's thread aborts a process that exits under it

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Returns once the library's thread has ended.

        The library waits for that thread without releasing the GIL, which a callback needs. So while updates flow,
        the thread is left to disconnect by itself.
        """
        atexit.unregister(self.close)
        self._closing = True
        if threading.get_native_id() == self._thread_id:
            return self._disconnect()
        with self._changed:
            self._changed.wait_for(lambda: not self.connected, _QUIET_S)
        self._disconnect()
        deadline_s = time.monotonic() + _THREAD_PATIENCE_S
        while os.path.exists(f"/proc/self/task/{self._thread_id}") and time.monotonic() < deadline_s:
            time.sleep(0.002)

    def _disconnect(self) -> None:
        if self.connected:
            self._lost()
            with self._sending:
                self._client.disconnectServer()

    def get(self, device: str, name: str) -> Vector | None:
        """None if the property is not defined, or no longer."""
        return self._vectors.get((device, name))

    def properties(self, device: str) -> dict[str, Vector]:
        with self._changed:
            return {name: vector for (owner, name), vector in self._vectors.items() if owner == device}

    def devices(self) -> list[str]:
        with self._changed:
            return sorted({device for device, _ in self._vectors})

    def messages(self, device: str, after: int = 0) -> list[str]:
        """The device's recent messages, or those since the `serial` of some vector."""
        with self._changed:
            return [message.text for message in self._messages if message.device == device and message.serial > after]

    def wait(self, check: Callable[[], T | None], timeout_s: float | None, what: str = "an answer") -> T:
        """Try `check` after each change until it gives something true. Raises TimeoutError or ConnectionError."""
        deadline_s = None if timeout_s is None else time.monotonic() + timeout_s
        with self._changed:
            while not (result := check()):
                if not self.connected:
                    raise ConnectionError(f"the INDI server at {self.address} went away while waiting for {what}")
                left_s = None if deadline_s is None else deadline_s - time.monotonic()
                if left_s is not None and left_s <= 0:
                    raise TimeoutError(f"waited {timeout_s:g} s for {what} at {self.address}")
                self._changed.wait(left_s)
            return result

    def wait_for(
        self, device: str, name: str, check: Callable[[Vector], object] = bool, timeout_s: float | None = 60.0
    ) -> Vector:
        """The property, once it is defined and passes `check`."""

        def passing() -> Vector | None:
            vector = self.get(device, name)
            return vector if vector and check(vector) else None

        return self.wait(passing, timeout_s, f"{device}.{name}")

    def send(self, device: str, name: str, values: Mapping[str, Any]) -> Vector:
        """Send just these members, without waiting. Returns the property as it was before."""
        before = self.get(device, name)
        self._require_server()
        if before is None:
            raise LookupError(f"{device} has no property {name}")
        self._transmit(before, values)
        return before

    def request(self, device: str, name: str, values: Mapping[str, Any], timeout_s: float | None = 60.0) -> Vector:
        """Wait for the property, send these members, and return its next update, whatever the state.

        INDI has no replies as such, so an update that was already on its way counts too.
        """
        before = self.wait_for(device, name, timeout_s=timeout_s)
        self._transmit(before, values)
        return self.wait_for(device, name, lambda vector: vector.updates > before.updates, timeout_s)

    def receive_blobs(self, device: str, wanted: bool = True) -> None:
        """A server sends none until asked."""
        with self._sending:
            self._client.setBLOBMode(self._indi.B_ALSO if wanted else self._indi.B_NEVER, device, None)

    def _require_server(self) -> None:
        if not self.connected:
            raise ConnectionError(f"the INDI server at {self.address} has gone away")

    def _transmit(self, vector: Vector, values: Mapping[str, Any]) -> None:
        if unknown := [member for member in values if member not in vector.values]:
            members = ", ".join(vector.values)
            raise LookupError(f"{vector.device}.{vector.name} has no member {unknown[0]}; it has {members}")
        if vector.kind == "blob":
            return self._send_blobs(vector, values)
        with self._sending:
            self._require_server()
            self._client.sendNewProperty(self._outgoing(vector, values))

    def _outgoing(self, vector: Vector, values: Mapping[str, Any]) -> Any:
        """A property of our own making: the library's copy belongs to its thread, and would send every member."""
        outgoing = getattr(self._indi, f"Property{vector.kind.title()}")(len(values))
        outgoing.setDeviceName(vector.device)
        outgoing.setName(vector.name)
        if vector.kind == "switch":
            outgoing.setRule(self._indi.ISR_NOFMANY)
        for index, (member, value) in enumerate(values.items()):
            widget = outgoing[index]
            widget.setName(member)
            if vector.kind == "number":
                widget.setValue(float(value))
            elif vector.kind == "switch":
                widget.setState(self._indi.ISS_ON if value else self._indi.ISS_OFF)
            else:
                widget.setText(str(value))
        return outgoing

    def _send_blobs(self, vector: Vector, values: Mapping[str, bytes]) -> None:
        files = {member: bytes(data) for member, data in values.items()}
        self._require_server()
        self.receive_blobs(vector.device)  # or the server withholds the reply
        self._catch_up()
        upload(*self._server, vector.device, vector.name, files)

    def _catch_up(self) -> None:
        """Wait until the server has read all that was sent. An old one answers no pings, and is just given time."""
        with self._sending:
            self._pings += 1
            awaited = self._pings
            self._client.sendPingRequest(str(awaited))
        with suppress(TimeoutError):
            self.wait(lambda: self._last_echo >= awaited, _PING_PATIENCE_S)

    def _note_echo(self, ping: str) -> None:
        with self._changing():
            self._last_echo = int(ping)

    def _make_client(self) -> Any:
        handlers: dict[str, Callable[..., None]] = {
            "newProperty": lambda prop: self._store(prop, is_update=False),
            "updateProperty": lambda prop: self._store(prop, is_update=True),
            "removeProperty": lambda prop: self._forget(prop.getDeviceName(), prop.getName()),
            "removeDevice": lambda device: self._forget(device.getDeviceName()),
            "newMessage": self._note,
            "newPingReply": self._note_echo,
        }
        methods = {name: self._callback(handler) for name, handler in handlers.items()}
        methods["serverDisconnected"] = lambda *_: self._lost()
        return type("Client", (self._indi.BaseClient,), methods)()

    def _callback(self, handler: Callable[..., None]) -> Callable[..., None]:
        def method(_client: Any, *arguments: Any) -> None:
            self._thread_id = threading.get_native_id()
            try:
                if self._closing:
                    self._disconnect()
                else:
                    handler(*arguments)
            except Exception:  # one that got out would end all updates, and later abort the process
                logging.getLogger(__name__).exception("an INDI update could not be handled")

        return method

    def _store(self, prop: Any, is_update: bool) -> None:
        received_s, received_monotonic_s = time.time(), time.monotonic()
        key = prop.getDeviceName(), prop.getName()
        self._updates[key] += is_update
        kind = _KINDS[prop.getType()]
        widgets = list(getattr(self._indi, f"Property{kind.title()}")(prop))
        vector = Vector(
            *key,
            kind=kind,
            state=STATES[prop.getState()],
            writable=kind != "light" and prop.getPermission() != self._indi.IP_RO,
            values={widget.getName(): _READERS[kind](widget) for widget in widgets},
            ranges={widget.getName(): (widget.getMin(), widget.getMax()) for widget in widgets if kind == "number"},
            received_s=received_s,
            received_monotonic_s=received_monotonic_s,
            serial=self.serial + 1,
            updates=self._updates[key],
        )
        with self._changing():
            self._vectors[key] = vector
        if self._on_update:
            self._on_update(vector)

    def _forget(self, device: str, name: str | None = None) -> None:
        with self._changing():
            for key in [key for key in self._vectors if key[0] == device and name in (None, key[1])]:
                del self._vectors[key]

    def _note(self, device: Any, index: int) -> None:
        _stamp, _, text = device.messageQueue(index).partition(": ")
        with self._changing():
            self._messages.append(_LogLine(device.getDeviceName(), text.strip(), self.serial + 1))

    def _lost(self) -> None:
        with self._changing():
            self.connected = False
            self._vectors.clear()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._changed:
            yield
            self.serial += 1
            self._changed.notify_all()


def _read_blob(widget: Any) -> bytes:
    """The library copies `size` bytes. For a frame packed by fpack that is the unpacked size, far past the end."""
    if widget.getFormat().endswith(".fz"):
        widget.setSize(widget.getBlobLen())
    return bytes(widget.getblobdata()) if widget.getBlobLen() else b""


_READERS: dict[str, Callable[[Any], Any]] = {
    "number": lambda widget: widget.getValue(),
    "switch": lambda widget: bool(widget.getState()),
    "text": lambda widget: (widget.getText() or "").strip(),  # the device pads a value that libindi would garble
    "light": lambda widget: STATES[widget.getState()],
    "blob": _read_blob,
}
