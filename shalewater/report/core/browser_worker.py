"""The process that runs Kaleido: `browser_worker.py FOLDER SECONDS`.

It reads the file `pictures` in the folder, and writes each picture there under its number. If it
fails, the last line that it prints says why.
"""

import asyncio
import json
import logging
import os
import shutil
import sys
from collections.abc import Awaitable
from pathlib import Path
from typing import Any, NoReturn

_HEAD = "<title>Chart</title><style>@page { margin: 0 } img { display: block }</style>"
"""A PDF takes its title from Kaleido's page, whose margins would push the chart's foot off it."""
_CHOOSE = "set the environment variable BROWSER_PATH to the program of Edge, Chrome or Chromium"


async def _draw(folder: Path, seconds: float) -> None:
    async def finished(step: Awaitable[Any]) -> Any:
        # Not `wait_for`, which would go on to wait for the step to be cancelled.
        done, _ = await asyncio.wait([asyncio.ensure_future(step)], timeout=seconds)
        if not done:
            raise TimeoutError("it did not answer")
        return done.pop().result()

    pictures = json.loads((folder / "pictures").read_bytes())
    browser = _browser()
    try:
        await finished(browser.open())
        for number, (figure, ending, scale) in enumerate(pictures):
            image = await finished(browser.calc_fig(figure, {"format": ending, "scale": scale}))
            (folder / "draft").write_bytes(image)
            (folder / "draft").rename(folder / str(number))
        await finished(browser.close())
    except (Exception, asyncio.CancelledError) as error:  # Kaleido's errors have no common base
        if process := getattr(browser, "subprocess", None):
            process.terminate()
        cause = " ".join(str(error.args[0] if error.args else "it closed").split()).rstrip(".")
        _fail(f"the browser could not draw the charts: {cause}; to try another, {_CHOOSE}")


def _browser() -> Any:
    """Return Kaleido's browser, which is not yet started."""
    try:
        from kaleido import Kaleido, PageGenerator
        from kaleido.errors import ChromeNotFoundError
    except ImportError:
        _fail(
            "saving charts needs the extra shalewater[charts]; in a checkout, install it with: "
            'pip install ".[charts]"'
        )
    page = PageGenerator(mathjax=False)  # MathJax would be fetched from the internet
    page.header = page.header.replace("<title>Kaleido-fier</title>", _HEAD)
    chosen = os.environ.get("BROWSER_PATH")
    # Kaleido finds the other browsers by itself, but not Debian's headless one.
    path = chosen or shutil.which("chromium-headless-shell")
    try:
        return Kaleido(page_generator=page, path=path, timeout=None)
    except ChromeNotFoundError:
        found = f"there is none at {chosen}" if chosen else "none was found"
        _fail(f"saving charts needs a browser, and {found}; {_CHOOSE}")


def _fail(cause: str) -> NoReturn:
    """Say why, and leave at once: an orderly end would wait for the browser."""
    print(cause, flush=True)
    os._exit(1)


if __name__ == "__main__":
    logging.disable()  # so that no line follows the cause of a failure
    asyncio.run(_draw(Path(sys.argv[1]), float(sys.argv[2])))
