"""Lets a request through only if it comes from the editor's own page."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# The page loads nothing from elsewhere, runs no inline script, and cannot be framed by another site.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The token is the first part of every path, so the page's relative addresses all carry it."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app = app
        # A browser leaves HTTP's usual port out.
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
        self._token = token.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope["path"], Headers(scope=scope))
        app = self._app if refusal is None else PlainTextResponse(refusal, status_code=403)
        await app(scope, receive, send_guarded)

    def _refusal(self, path: str, headers: Headers) -> str | None:
        # Another site can point its own name at this machine, and is then told apart only by that name.
        if (host := headers.get("host")) not in self._hosts:
            return "The editor answers only to the names 127.0.0.1 and localhost."
        is_own_origin = headers.get("origin", f"http://{host}") == f"http://{host}"
        if not is_own_origin or headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
            return "The editor answers no request from another site. Paste its address into the address bar."
        given = path.removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return "This address lacks the editor's token. Open the one that 'dflp edit' printed."
        return None
