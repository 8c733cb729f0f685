"""What passes between the window and a worker: pickles, each after its length. An empty one asks it to stop."""

import pickle
import struct
from dataclasses import dataclass

LENGTH = struct.Struct("<Q")
CANCEL = LENGTH.pack(0)


@dataclass(frozen=True)
class Failure:
    message: str
    details: str = ""  # a traceback, for whoever wrote the plugin


def framed(message: object) -> bytes:
    payload = pickle.dumps(message)
    return LENGTH.pack(len(payload)) + payload
