"""Stop a command cleanly on Ctrl-C or SIGTERM."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from shalewater.errors import StoppedError


@contextmanager
def stoppable(message: str = "stopped before a plan was found") -> Iterator[Callable[[], None]]:
    """Turn the first Ctrl-C or SIGTERM into a `StoppedError`, and ignore later ones.

    A later one would cut the clean-up short. The function that is yielded ignores them all.
    """
    signals = (signal.SIGINT, signal.SIGTERM)

    def ignore() -> None:
        for each in signals:
            signal.signal(each, signal.SIG_IGN)

    def interrupt(*_: object) -> None:
        ignore()
        raise KeyboardInterrupt

    before = [signal.signal(each, interrupt) for each in signals]
    try:
        yield ignore
    except KeyboardInterrupt:
        raise StoppedError(message) from None
    finally:
        for each, handler in zip(signals, before, strict=True):
            signal.signal(each, handler)
