"""The wheel holds the whole package, and nothing else."""

import os
import subprocess
import sys
import zipfile

from support import HAVERLY, ROOT


def test_a_wheel_builds_and_runs_outside_the_checkout(python, browse, tmp_path):
    run = python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    assert run.code == 0, run.out + run.err
    (file,) = tmp_path.glob("shalewater-*-py3-none-any.whl")
    with zipfile.ZipFile(file) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(tmp_path / "site")
    files = (each.relative_to(ROOT) for each in (ROOT / "shalewater").rglob("*") if each.is_file())
    assert packed == {each.as_posix() for each in files if "__pycache__" not in each.parts}

    (entry_points,) = tmp_path.glob("site/*.dist-info/entry_points.txt")
    assert "shalewater = shalewater.cli:main" in entry_points.read_text()
    script = f"import shalewater as s; print(s.__file__); print(s.solve({str(HAVERLY)!r}).status)"
    run = python("-c", script, PYTHONPATH=str(tmp_path / "site"))
    assert run == (0, f"{tmp_path / 'site' / 'shalewater' / '__init__.py'}\noptimal\n", "")

    command = [sys.executable, "-m", "shalewater", "open", HAVERLY, "--no-browser"]
    variables = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    with subprocess.Popen(command, cwd=tmp_path, env=variables, stdout=subprocess.PIPE) as child:
        try:
            with browse(child.stdout.readline().decode().strip()) as page:
                page.wait_for_selector("#chart-network .textpoint")
        finally:
            child.kill()
