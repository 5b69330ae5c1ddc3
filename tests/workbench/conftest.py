"""A small field with a schedule, a plant and places, and a bench on it."""

import shutil

import pytest
from support import DATA

from shalewater.workbench.actions import carry_out
from shalewater.workbench.bench import Workbench
from shalewater.workbench.watch import FileWatcher


@pytest.fixture
def file(tmp_path):
    shutil.copytree(DATA / "workbench", tmp_path / "field")
    return tmp_path / "field" / "field.yaml"


@pytest.fixture
def bench(file, tmp_path):
    return Workbench(FileWatcher(file), tmp_path / "out")


@pytest.fixture
def do(bench):
    """Carry out a request to its end, and give what the user is told."""

    def request(verb, **more):
        carry_out(bench, {"do": verb, **more})
        assert bench.wait(300)
        return bench.message

    return request
