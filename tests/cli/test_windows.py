"""What Windows does otherwise, imitated. `tools/windows.sh` tries the same under wine."""

import errno
import io
import os
import sys
import time
from pathlib import Path

import pytest
from support import HAVERLY

import shalewater
from shalewater import files
from shalewater.cli.app import expanded, run


def test_a_missing_drive_is_bad_input(monkeypatch, tmp_path):
    monkeypatch.setattr(os.path, "lexists", lambda _: False)
    with pytest.raises(shalewater.InputError, match="cannot be written: there is no"):
        files.check_writable(tmp_path)


def test_a_folder_that_denies_writing_is_tried_once(monkeypatch, tmp_path):
    tries = []

    def deny(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "open", deny)
    with pytest.raises(shalewater.InputError, match="permission denied"):
        files.check_writable(tmp_path / "results")
    assert len(tries) == 1


def test_no_folder_has_a_device_s_name():
    names = ["aux", "NUL", "com1", "lpt²", "con.", "auxiliary"]
    assert files.folder_names(names) == ["aux_", "NUL_", "com1_", "lpt²_", "con_", "auxiliary"]


def test_wildcards_stand_for_files_only_where_files_are_meant(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name in ("injection.csv", "a.json", "b.json", "[a].json"):
        Path(name).touch()
    given = ["?.json", "[a].json", "--break-even", "inj*", "none*"]
    assert expanded(given) == ["a.json", "b.json", *given[1:]]


@pytest.mark.parametrize("command", [["--help"], ["units"], ["expand", str(HAVERLY)]])
def test_a_closed_pipe_is_no_error(monkeypatch, tmp_path, command):
    class Closed(io.FileIO):
        def write(self, content):
            if os.path.sameopenfile(self.fileno(), twin.fileno()):
                raise OSError(errno.EINVAL, "Invalid argument")
            return super().write(content)

    with (tmp_path / "pipe").open("w") as twin:
        stream = io.TextIOWrapper(io.BufferedWriter(Closed(tmp_path / "pipe", "w")))
        monkeypatch.setattr(sys, "stdout", stream)
        with stream, pytest.raises(SystemExit) as ending:
            run(time.time(), command)
    assert not ending.value.code
