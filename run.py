"""Run a command in this checkout's own environment, setting that up first if need be.

python3 run.py shalewater solve superstructures/marcellus.yaml
python3 run.py pytest
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
LIBRARIES = ENVIRONMENT / ("Lib" if os.name == "nt" else "lib")
LIBRARY_TESTS = r"site-packages.*[/\\]tests[/\\]"


def install(extras: str) -> None:
    """Install the checkout, unless the same requirements were installed here before."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Setting up {ENVIRONMENT}; this happens once.", file=sys.stderr)
    if not shutil.which("pip", path=SCRIPTS):
        venv.create(ENVIRONMENT, with_pip=True)
    python = str(SCRIPTS / "python")
    pip = [python, "-m", "pip", "--disable-pip-version-check", "--quiet", "install", "--no-compile"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The set-up failed; pip's message is above.")
    # pip would compile on one core, and half of its time would go to the libraries' own tests.
    libraries = [python, "-m", "compileall", "-qq", "-j0", "-x", LIBRARY_TESTS, str(LIBRARIES)]
    with subprocess.Popen(libraries, stderr=subprocess.DEVNULL):
        subprocess.call([python, str(ROOT / "tools" / "compile_search.py")])
    stamp.write_text(digest)


def main(command: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script runs before pip can check
        sys.exit("shalewater needs Python 3.11 or later.")
    if not command:
        sys.exit(__doc__)
    plain = "[app]" if "open" in command else ""
    install(plain if command[0] == "shalewater" else "[dev]")
    program = shutil.which(command[0], path=SCRIPTS)
    if program is None:
        sys.exit(f"There is no command {command[0]!r} in {SCRIPTS}.")
    if os.name == "nt":
        sys.exit(subprocess.call([program, *command[1:]]))
    os.execv(program, [program, *command[1:]])  # so that signals reach the command itself


if __name__ == "__main__":
    main(sys.argv[1:])
