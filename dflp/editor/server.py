"""Serves the page and the desk on the loopback address, by Starlette and uvicorn."""

import mimetypes
import secrets
import socket
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import msgspec
import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from dflp.editor.desk import Act, Compare, Desk, Download, Look, OnWork, Open, Save, Start
from dflp.editor.guard import Guard
from dflp.problem.errors import DflpError, InputError, TooLargeError, cause_of
from dflp.problem.limits import MAX_FILE_BYTES
from dflp.problem.result import printable

_LOOPBACK = "127.0.0.1"
# Files come in base64, which takes four bytes for three. The rest is for their names and the answers.
_MOST_BYTES = MAX_FILE_BYTES * 4 // 3 + 2**20


class Server:
    """It holds its port from the start, so its address works as soon as it is printed."""

    def __init__(self, desk: Desk, port: int = 0) -> None:
        try:
            self._socket = socket.create_server((_LOOPBACK, port))
        except OSError as error:
            raise InputError(f"port {port} cannot be used ({error.strerror}); give another, or none") from None
        # Without this, each answer's last packet would wait some 40 ms for the receipt of its first.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        _, port = self._socket.getsockname()
        token = secrets.token_urlsafe(24)
        self.address = f"http://{_LOOPBACK}:{port}/{token}/"
        self._desk = desk
        app = Guard(_application(desk, token), port, token)
        config = uvicorn.Config(app, ws="none", lifespan="off", proxy_headers=False, log_config=None, access_log=False)
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until Ctrl-C, or until another thread calls `stop`."""
        try:
            self._uvicorn.run([self._socket])
        finally:
            self._desk.close()

    def stop(self) -> None:
        self._uvicorn.should_exit = True


def _application(desk: Desk, token: str) -> Starlette:
    # Windows may have another type on record, and a browser runs no module of that type.
    mimetypes.add_type("text/javascript", ".js")
    routes = [
        _route(desk.start, Start),
        _route(desk.open, Open),
        _route(desk.forget, OnWork),
        _route(desk.act, Act),
        _route(desk.look, Look),
        _route(desk.progress, OnWork),
        _route(desk.compare, Compare),
        _route(desk.save, Save),
        Mount("/", StaticFiles(directory=Path(__file__).with_name("page"), html=True)),
    ]
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])


def _route(answer: Callable[[Any], Any], form: type[msgspec.Struct]) -> Route:
    """A request is JSON of this form, and is posted to the method's name."""

    async def endpoint(request: Request) -> Response:
        try:
            # The page's fields give figures as texts.
            asked = msgspec.json.decode(await _body_of(request), type=form, strict=False)
            return _response(await run_in_threadpool(answer, asked))
        except TooLargeError as error:
            return _response({"error": printable(str(error))}, 413)
        except (DflpError, msgspec.DecodeError, UnicodeError, ClientDisconnect) as error:
            return _response({"error": printable(str(error))}, 400)
        except MemoryError as error:
            return _response({"error": cause_of(error)}, 500)

    return Route(f"/{answer.__name__}", endpoint, methods=["POST"])


async def _body_of(request: Request) -> bytearray:
    body = bytearray()
    stated = int(request.headers.get("content-length", 0))
    _check_size(stated)
    async for part in request.stream():
        body += part
        _check_size(len(body))
    return body


def _check_size(size: int) -> None:
    if size > _MOST_BYTES:
        raise TooLargeError(f"the chosen files are too large; the limit is {MAX_FILE_BYTES:,} bytes")


def _response(answer: Any, status: int = 200) -> Response:
    if isinstance(answer, Download):
        headers = {"Content-Disposition": f"attachment; filename*=utf-8''{quote(answer.name)}"}
        return Response(answer.content, headers=headers, media_type="application/octet-stream")
    # A NumPy figure becomes Python's own.
    content = msgspec.json.encode(answer, enc_hook=lambda figure: figure.item())
    return Response(content, status, media_type="application/json")
