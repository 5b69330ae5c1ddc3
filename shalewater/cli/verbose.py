"""Show the package's log on standard error, for `--verbose`."""

import logging
import sys

import typer

_FORMAT = "%(asctime)s %(name)s: %(message)s"


class _TerminalHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from shalewater.cli.terminal import safe, unless_closed

        # While the progress line is live, Rich replaces `sys.stderr` with one that prints above it.
        with unless_closed(sys.stderr):
            print(safe(self.format(record)), file=sys.stderr, flush=True)


def show_log(context: typer.Context, wanted: bool) -> None:
    """Print every record of the logger `shalewater` until the command ends."""
    logger = logging.getLogger("shalewater")
    if not wanted or any(isinstance(each, _TerminalHandler) for each in logger.handlers):
        return
    handler, level = _TerminalHandler(), logger.level
    handler.setFormatter(logging.Formatter(_FORMAT, "%H:%M:%S"))
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG)

    @context.call_on_close
    def restore() -> None:
        logger.removeHandler(handler)
        logger.setLevel(level)
