"""Serve the workbench, to this machine only."""

import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from shalewater.errors import InputError
from shalewater.workbench.bench import Workbench
from shalewater.workbench.guard import ADDRESS, Guard
from shalewater.workbench.routes import application

_POLL_SECONDS = 0.2
"""The files are checked for changes this often."""
_CLOSING_SECONDS = 0.5
"""Open requests get this long to end."""


@contextmanager
def serving(bench: Workbench, port: int = 0) -> Iterator[str]:
    """Serve while the context lasts, and give the page's address. Port 0 is any free port."""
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
        access_log=False,  # The log would show the token.
    )
    server = uvicorn.Server(config)

    def poll() -> None:
        while not closed.wait(_POLL_SECONDS):
            bench.watch.poll()

    # Both run in threads, so that the caller's thread still receives Ctrl-C.
    threading.Thread(target=poll, daemon=True).start()
    (thread := threading.Thread(target=server.run, args=([listener],), daemon=True)).start()
    try:
        yield f"http://{ADDRESS}:{port}/{token}/"
    finally:
        bench.stop()
        closed.set()
        server.should_exit = True
        thread.join(_CLOSING_SECONDS)
