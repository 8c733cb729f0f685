"""Servers on loopback."""

import json
import math
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

OSRM = Path(sys.prefix) / "osrm" / "osrm"  # where .ci/run puts the wheel


@contextmanager
def serving(answer):
    """`answer(path, headers)` gives the status, the content and optionally headers. Yields the URL and the requests."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append((self.command, self.path, self.headers))
            status, content, *more = answer(self.path, self.headers)
            body = content if isinstance(content, bytes) else json.dumps(content).encode()
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | dict(*more)).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body if self.command == "GET" else b"")

        def do_HEAD(self):
            self.do_GET()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", requests
        server.shutdown()


def osrm_like(path, _):
    """Straight lines at 10 m/s."""
    address = urlsplit(path)
    points = [tuple(map(float, point.split(","))) for point in address.path.rpartition("/")[2].split(";")]
    if "/route/" in path:
        return 200, {"code": "Ok", "routes": [{"geometry": {"coordinates": points}}]}
    rows, columns = (
        [points[int(n)] for n in parse_qs(address.query)[key][0].split(";")] for key in ("sources", "destinations")
    )
    metres = [[111_195 * math.dist(row, column) for column in columns] for row in rows]
    seconds = [[length / 10 for length in row] for row in metres]
    return 200, {"code": "Ok", "distances": metres, "durations": seconds, "sources": [{"distance": 0}] * len(rows)}


@contextmanager
def real_osrm(extract, folder, *flags):
    """Yields the URL of an osrm-routed with the car profile on this extract."""
    programs = OSRM / "bin"
    if not os.access(programs / "osrm-routed", os.X_OK):
        pytest.skip("the wheel osrm-bindings is not in the venv's folder osrm; .ci/run shows how to put it there")
    copy = Path(shutil.copyfile(extract, folder / f"map{''.join(extract.suffixes)}"))
    profile, graph = OSRM / "share" / "profiles" / "car.lua", folder / "map.osrm"
    subprocess.run([programs / "osrm-extract", "-p", profile, copy], check=True, capture_output=True)
    subprocess.run([programs / "osrm-contract", graph], check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [programs / "osrm-routed", "--ip", "127.0.0.1", "--port", str(port), *flags, graph]
    quiet = os.environ | {"DISABLE_ACCESS_LOGGING": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=quiet) as server:
        try:
            assert any(re.search("running and waiting", line) for line in server.stdout), "osrm-routed did not start"
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()
