"""Serving a bench on this machine alone."""

from __future__ import annotations

import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from shalewater.errors import InputError
from shalewater.workbench.bench import Bench
from shalewater.workbench.guard import ADDRESS, Guard
from shalewater.workbench.routes import application

_LOOK = 0.2
"""Seconds between looks at the files."""
_CLOSING = 0.5
"""Seconds that requests get to end."""


@contextmanager
def serving(bench: Bench, port: int = 0) -> Iterator[str]:
    """Gives the page's address. Port 0 is any that is free."""
    try:
        listener = socket.create_server((ADDRESS, port))
    except OSError as error:
        raise InputError(f"port {port} cannot be used: it is taken, or not allowed") from error
    token, port, closed = secrets.token_urlsafe(24), listener.getsockname()[1], threading.Event()
    config = uvicorn.Config(
        Guard(application(bench, token), token, port),
        ws="none",
        lifespan="off",
        proxy_headers=False,
        log_level="error",
        access_log=False,  # it would hold the token
    )
    server = uvicorn.Server(config)

    def follow() -> None:
        while not closed.wait(_LOOK):
            bench.watch.look()

    # In threads, so that the caller's own keeps Ctrl-C.
    threading.Thread(target=follow, daemon=True).start()
    (thread := threading.Thread(target=server.run, args=([listener],), daemon=True)).start()
    try:
        yield f"http://{ADDRESS}:{port}/{token}/"
    finally:
        bench.stop()
        closed.set()
        server.should_exit = True
        thread.join(_CLOSING)
