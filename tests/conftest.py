"""Ways to run a command, in the test's own temporary folder, and to open a page."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from nursery import Nursery
from support import FIELD60, Run

import shalewater
from shalewater.cli.app import run
from shalewater.model.compile import compile_model
from shalewater.plugin import Unit, registry
from shalewater.solver.processes import pool


@pytest.fixture(scope="session", autouse=True)
def _forked_workers():
    """Solves in this process get forked workers. Those in a new interpreter start their own."""
    if sys.platform != "linux":
        yield
        return
    wells = {f"w{number}": {"water_demand": 0, "frac_time": 1} for number in range(8)}
    field = {"format": 1, "horizon": {"periods": 8}, "crews": {"crew": {}}, "arcs": []}
    field["nodes"] = {"pad": {"type": "wellpad", "wells": wells}}
    nursery = Nursery(compile_model(shalewater.build(field)), pool._ONE_THREAD)
    with pytest.MonkeyPatch.context() as patch:
        forking = SimpleNamespace(**vars(subprocess) | {"Popen": nursery.popen})
        patch.setattr(pool, "subprocess", forking)
        yield
    nursery.close()


@pytest.fixture
def fresh_workers(monkeypatch):
    """Start each worker as a new interpreter. Forked ones share a hash seed and their imports."""
    monkeypatch.setattr(pool, "subprocess", subprocess)


@pytest.fixture(scope="session")
def field60():
    """The compiled program of a synthetic field of 60 wells."""
    return compile_model(shalewater.build(FIELD60))


# The headless shell starts much faster than the whole browser.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
ALL_DRAWN = """() => [...document.querySelectorAll('.chart')].every(
    chart => chart.querySelector('.point, .js-line, .sankey-link, .hm image'))"""


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run a command in this process, which is quick. An uncaught exception fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def command(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            run(time.time(), [str(each) for each in arguments])
        return Run(ending.value.code or 0, *capsys.readouterr())

    return command


@pytest.fixture
def python(tmp_path):
    """Run a new interpreter. Keywords are environment variables."""

    def command(*arguments, stdout=subprocess.PIPE, **variables):
        inherited = {key: value for key, value in os.environ.items() if key != "FORCE_COLOR"}
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=tmp_path,
            env={**inherited, "PYTHONIOENCODING": "utf-8", **variables},
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            timeout=300,  # only so that a hang ends
        )
        return Run(done.returncode, done.stdout, done.stderr)

    return command


@pytest.fixture
def process(python):
    """Run a command as a user does, through `python -m shalewater`."""
    return lambda *arguments, **options: python("-m", "shalewater", *arguments, **options)


@pytest.fixture(autouse=True)
def register(monkeypatch):
    """`shalewater.register`. What a test registers, in any way, ends with the test."""
    monkeypatch.setattr(registry, "_registered", {})
    return registry.register


@pytest.fixture(scope="session")
def chromium():
    """The browser's path. A test that needs it is skipped if there is none."""
    found = next(filter(None, map(shutil.which, BROWSERS)), None)
    return found or pytest.skip("Chromium is not on the PATH; .ci/run installs it")


@pytest.fixture(scope="session")
def browse(chromium):
    """Open a file, offline, or an address in Chromium.

    Any error, dialog or request for anything else fails the test.
    """
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    quiet.append("--disable-gpu")  # emulating one takes most of a page's time

    @contextmanager
    def opened(file):
        served = isinstance(file, str)
        faults, own = [], (file if served else file.as_uri(), "data:", "blob:")
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
            page = browser.new_context(offline=not served).new_page()
            page.on("console", lambda said: said.type == "error" and faults.append(said.text))
            page.on("pageerror", lambda error: faults.append(error))
            page.on("dialog", lambda dialog: faults.append(dialog.dismiss()))
            page.on("request", lambda it: it.url.startswith(own) or faults.append(it.url))
            page.goto(own[0])
            page.wait_for_function(ALL_DRAWN)
            yield page
            browser.close()
        assert faults == []

    return opened


@pytest.fixture
def sink(register):
    """A field whose 100 m³ a period go to a sink at 1 USD, under `rules`, or to a well at 10."""

    def field(rules, periods=1, **nodes):
        class Sink(Unit):
            type = "sink"
            inlets = ["in"]

            def build(self, node):
                for t in node.periods:
                    node.lose("disposed", t, node.feed("in", t))
                    node.spend("fee", t, node.volume("in", t))
                rules(node, node.block, node.volume("in", 1))

        register(Sink)
        usual = {
            "pad": {"type": "produced_water", "volume": 100},
            "sink": {"type": "sink"},
            "well": {"type": "disposal", "cost": 10},
        }
        arcs = [{"from": "pad", "to": ["sink", "well"]}]
        return {"format": 1, "horizon": {"periods": periods}, "nodes": usual | nodes, "arcs": arcs}

    return field
