"""Two ways to run a command. Both work in the test's own temporary folder."""

import os
import subprocess
import sys
import time

import pytest
from support import Run

from shalewater.cli.app import run
from shalewater.plugin import registry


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
