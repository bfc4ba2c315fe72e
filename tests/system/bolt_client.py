"""A small Bolt client. A structure is a tuple of its tag and its fields."""

import io
import socket
import struct

HELLO, GOODBYE, RESET, RUN, BEGIN, COMMIT, ROLLBACK = 0x01, 0x02, 0x0F, 0x10, 0x11, 0x12, 0x13
DISCARD, PULL, TELEMETRY, ROUTE, LOGON, LOGOFF = 0x2F, 0x3F, 0x54, 0x66, 0x6A, 0x6B
SUCCESS, RECORD, IGNORED, FAILURE = 0x70, 0x71, 0x7E, 0x7F
CONSTANTS = {0xC0: None, 0xC2: False, 0xC3: True}


def pack(value):
    """Always uses the longest form, which the server never writes for small values."""
    if value is None or isinstance(value, bool):
        return bytes(marker for marker, constant in CONSTANTS.items() if constant is value)
    if isinstance(value, int):
        return struct.pack(">Bq", 0xCB, value)
    if isinstance(value, float):
        return struct.pack(">Bd", 0xC1, value)
    if isinstance(value, str):
        return struct.pack(">BI", 0xD2, len(value.encode())) + value.encode()
    if isinstance(value, list):
        return struct.pack(">BI", 0xD6, len(value)) + b"".join(map(pack, value))
    if isinstance(value, dict):
        members = b"".join(pack(key) + pack(member) for key, member in value.items())
        return struct.pack(">BI", 0xDA, len(value)) + members
    tag, *fields = value
    return bytes([0xB0 + len(fields), tag]) + b"".join(map(pack, fields))


def unpack(stream):
    (marker,) = stream.read(1)

    def number(signed=False):
        return int.from_bytes(stream.read(1 << (marker & 3)), "big", signed=signed)

    if marker < 0x80 or marker >= 0xF0:
        return marker - 256 * (marker >= 0xF0)
    if marker in CONSTANTS:
        return CONSTANTS[marker]
    if marker == 0xC1:
        return struct.unpack(">d", stream.read(8))[0]
    if 0xC8 <= marker <= 0xCB:
        return number(signed=True)
    if marker >> 4 == 0xB:
        return (stream.read(1)[0], *(unpack(stream) for _ in range(marker & 15)))
    if marker < 0xB0:
        kind, size = (marker >> 4) - 8, marker & 15
    else:
        kind, size = (marker - 0xD0) // 4, number()
    if kind == 0:
        return stream.read(size).decode()
    if kind == 1:
        return [unpack(stream) for _ in range(size)]
    return {unpack(stream): unpack(stream) for _ in range(size)}


def frame(message):
    chunks = [message[at : at + 65535] for at in range(0, len(message), 65535)]
    return b"".join(struct.pack(">H", len(chunk)) + chunk for chunk in [*chunks, b""])


class Failure(Exception):
    """Its text is the status code and then the message."""


class Client:
    def __init__(self, port, offers, tls=None):
        """Each offer is a major version, a minor one, and how many lower minors will do."""
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=60)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="127.0.0.1")
        self.input = self.socket.makefile("rb")
        offered = b"".join(bytes([0, *reversed(offer)]) for offer in offers)
        self.socket.sendall(b"\x60\x60\xb0\x17" + offered.ljust(16, b"\0"))
        self.version = tuple(self.input.read(4)[:1:-1])

    def close(self):
        self.input.close()
        self.socket.close()

    def is_closed(self):
        return self.input.read(1) == b""

    def send(self, *messages):
        self.socket.sendall(b"".join(frame(pack(message)) for message in messages))

    def receive(self):
        message = b""
        while size := struct.unpack(">H", self.input.read(2))[0]:
            message += self.input.read(size)
        return unpack(io.BytesIO(message))

    def reply(self):
        """Returns the records and the SUCCESS of the next request, or raises its Failure."""
        records = []
        while (message := self.receive())[0] == RECORD:
            records.append(message[1])
        if message[0] == FAILURE:
            raise Failure("{code}: {message}".format(**message[1]))
        assert message[0] == SUCCESS, message
        return records, message[1]

    def call(self, *message):
        self.send(message)
        return self.reply()[1]

    def log_on(self, token="", **extras):
        credentials = {"scheme": "basic", "principal": "anyone", "credentials": token}
        if self.version < (5, 1):
            return self.call(HELLO, extras | credentials)
        hello = self.call(HELLO, extras)
        self.call(LOGON, credentials)
        return hello

    def pull(self, n=-1, qid=-1):
        self.send((PULL, {"n": n, "qid": qid}))
        return self.reply()

    def run(self, text, parameters=None, **extras):
        """Returns the rows and the summary."""
        self.call(RUN, text, parameters or {}, extras)
        return self.pull()

    def rows(self, text, parameters=None, **extras):
        return self.run(text, parameters, **extras)[0]
