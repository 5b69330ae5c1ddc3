"""`--verbose` shows the package's log on standard error, for one command."""

import logging

import pytest
from support import DATA

from shalewater.cli.display import progress_display

FIELD = DATA / "cases" / "one_well.yaml"
SINK = """
import logging
from shalewater.plugin import Unit

class Sink(Unit):
    type = "sink"
    inlets = ["in"]

    def build(self, node):
        logging.getLogger("shalewater.test").debug("a step \\x1b[2J")
        divide_by_nothing()

def divide_by_nothing():
    return 1 / 0
"""
CHECK = ["check", FIELD, "--plugin", "sink.py", "--set", "nodes.injection={type: sink}"]


@pytest.fixture
def plugin(tmp_path):
    (file := tmp_path / "sink.py").write_text(SINK)
    return file


@pytest.mark.parametrize(
    "arguments", [["--verbose", *CHECK], [*CHECK, "--verbose"], ["--verbose", *CHECK, "--verbose"]]
)
def test_the_log_has_a_plugin_s_traceback_once(cli, plugin, arguments):
    run = cli(*arguments)
    assert (run.code, run.out) == (2, "")
    assert run.err.count("in divide_by_nothing") == 1
    assert "shalewater.test: a step \\x1b[2J" in run.err


def test_the_log_ends_with_the_command(cli, plugin):
    cli("--verbose", *CHECK)
    assert "Traceback" not in cli(*CHECK).err
    logger = logging.getLogger("shalewater")
    assert (logger.level, [type(each) for each in logger.handlers]) == (0, [logging.NullHandler])


def test_a_failed_import_is_logged_although_the_flag_comes_later(cli, plugin):
    plugin.write_text(SINK + "divide_by_nothing()\n")
    assert "in divide_by_nothing" in cli("units", "--plugin", plugin, "--verbose").err


def test_a_record_erases_the_live_line_and_is_printed_in_its_place(cli, monkeypatch):
    def check_solvable(field):
        with progress_display():
            logging.getLogger("shalewater.test").debug("one")
            logging.getLogger("shalewater.test").debug("two")

    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("shalewater.api.check_solvable", check_solvable)
    shown = cli("check", FIELD, "--verbose").err
    erase_line = "\x1b[2K"
    between = shown[shown.index("test: one") : shown.index("test: two")]
    assert erase_line in between.rpartition("building the model")[2]
