"""Access control, through which every request and socket passes first.

The token keeps out the machine's other users, and sites that guess the port. It is in the path and
not in a cookie, which a browser would also send to every other port. `Host` and `Origin` keep out
a site whose name has been pointed at this machine (DNS rebinding).
"""

import secrets

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

ADDRESS = "127.0.0.1"


class Guard:
    """ASGI middleware that admits only requests with the token, from the workbench's own page."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self.token = app, token.encode()
        ports = [":80", ""] if port == 80 else [f":{port}"]
        self.hosts = {name + each for name in (ADDRESS, "localhost") for each in ports}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":  # The page opens none.
            await send({"type": "websocket.close"})
        elif self._admits(scope):
            await self.app(scope, receive, send)
        else:
            advice = "Open the address that `shalewater open` printed."
            await PlainTextResponse(advice, 403)(scope, receive, send)

    def _admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        hosts, given = headers.getlist("host"), scope["path"][1:].partition("/")[0]
        return (
            len(hosts) == 1
            and hosts[0] in self.hosts
            and all(origin == f"http://{hosts[0]}" for origin in headers.getlist("origin"))
            and secrets.compare_digest(given.encode(errors="replace"), self.token)
        )
