"""Asking a server that the user has named."""

import json
import ssl
import threading
from concurrent.futures import Future, wait
from http.client import HTTPException
from importlib import metadata
from typing import Annotated, Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

import truststore
from pydantic import AfterValidator

from tdgvrp_core import Control, InputError

LARGEST_ANSWER_BYTES = 2**27


def _web_address(text: str) -> str:
    parts = urlsplit(text.strip())
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.query or parts.username:
        raise ValueError(f"'{text[:80]}' is not a server's address, such as http://localhost:5000")
    return text.strip().rstrip("/")


ServerUrl = Annotated[str, AfterValidator(_web_address)]


class DroppedError(InputError):
    """The server took the request, and hung up."""


class Answer(NamedTuple):
    status: int
    content: Any  # None if it is not JSON


def ask(server: str, path: str, timeout_s: float, control: Control, contact: str = "") -> Answer:
    """Raises `InputError` if there is no answer. It waits in another thread, so that a solve can still be stopped."""
    agent = f"tdgvrp/{metadata.version('tdgvrp')}" + (f" ({contact})" if contact else "")
    request, future = Request(server + path, headers={"User-Agent": agent}), Future[Answer]()

    def fetch() -> None:
        try:
            future.set_result(_fetch(request, timeout_s))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=fetch, daemon=True).start()
    waited = 0.0
    while not wait([future], 0.05).done and waited < timeout_s:
        waited += 0.05
        control.checkpoint()
    try:
        return future.result(0)
    except (OSError, HTTPException, ValueError) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, TimeoutError):
            raise InputError(f"the server {server} did not answer within {timeout_s:g} s; see timeout_s") from None
        if isinstance(cause, ConnectionResetError | ConnectionAbortedError | BrokenPipeError):
            raise DroppedError(f"the server {server} closed the connection with no answer") from None
        raise InputError(f"the server {server} cannot be reached: {getattr(cause, 'strerror', 0) or cause}") from None


def _fetch(request: Request, timeout_s: float) -> Answer:
    try:
        response = urlopen(request, timeout=timeout_s, context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    except HTTPError as refusal:
        response = refusal
    with response:
        status, body = response.status, response.read(LARGEST_ANSWER_BYTES)
    try:
        return Answer(status, json.loads(body))
    except (ValueError, RecursionError):
        return Answer(status, None)
