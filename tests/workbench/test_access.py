"""Who gets in, and how the command starts and ends."""

import http.client
import json
import signal
import socket
import subprocess
import sys
import time
from urllib.parse import urlsplit

import psutil
import pytest
from support import UNPROVED

from shalewater.cli import workbench
from shalewater.workbench.server import serving

SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2hhbGV3YXRlciB0ZXN0cw==",
}


def ask(address, path, body=None, **headers):
    """A `path` that begins with a slash has no token."""
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=60)
    target = path if path.startswith("/") else parts.path + path
    connection.request("GET" if body is None else "POST", target, body, headers)
    with connection.getresponse() as response:
        return response.status, response.read()


@pytest.fixture
def address(bench):
    with serving(bench) as address:
        yield address


def test_every_address_needs_the_token_and_its_own_host_and_origin(address, bench):
    own, solve = f"http://{urlsplit(address).netloc}", '{"do": "solve", "seconds": 9}'
    for path, body in [("", None), ("state", None), ("static/main.js", None), ("act", solve)]:
        for prefix in ("/", "/wrong/", urlsplit(address).path[:-2] + "/", "/%C3%A9/"):
            assert ask(address, prefix + path, body)[0] == 403
            assert ask(address, prefix + path, **SOCKET)[0] == 403
        for origin in ("http://example.org", "null", own + "0", "http://127.0.0.1"):
            assert ask(address, path, body, Origin=origin)[0] == 403
            assert ask(address, path, Origin=origin, **SOCKET)[0] == 403
        assert ask(address, path, body, Host=f"example.org:{urlsplit(address).port}")[0] == 403
    assert (bench.task, bench.history) == ("", [])
    assert ask(address, "state", Origin=own)[0] == 200


def test_no_request_reaches_another_file_or_loads_code(address):
    for path in ("static/../bench.py", "static/..%2Fbench.py", "download/field.yaml", "docs"):
        assert ask(address, path)[0] == 404
    for path in ("node?name=../x", "network?period=x", "download/plan.json?plan=1"):
        assert ask(address, path)[0] == 400
    bodies = ["", "[]", '{"do": "plugin", "path": "x.py"}', '{"do": "solve", "seconds": NaN}']
    for body in [*bodies, '{"do": "choose", "scenario": "../x"}']:
        assert ask(address, "act", body)[0] == 400


def test_a_port_that_is_taken_or_a_file_that_is_absent_is_an_error(cli, file):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("open", file, "--no-browser", "--port", taken.getsockname()[1])
    assert (run.code, run.out) == (2, "")
    assert "is taken" in run.err
    assert "absent.yaml: cannot be read" in cli("open", "absent.yaml", "--no-browser").err


def test_without_the_extra_it_says_how_to_install_it(cli, file, monkeypatch):
    monkeypatch.setattr(workbench, "find_spec", lambda _: None)
    run = cli("open", file)
    assert run.code == 2
    assert "shalewater[app]" in run.err


@pytest.mark.skipif(sys.platform == "win32", reason="these are POSIX's signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_solve_and_its_workers_and_keeps_the_plan(tmp_path, stop):
    command = [sys.executable, "-m", "shalewater", "open", UNPROVED, "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as child:
        try:
            address, root = child.stdout.readline().strip(), psutil.Process(child.pid)
            assert {each.laddr.ip for each in root.net_connections()} == {"127.0.0.1"}
            ask(address, "act", json.dumps({"do": "solve", "seconds": 3000}))
            while not list(tmp_path.glob("workbench/*/plan.json")):
                assert json.loads(ask(address, "state")[1])["task"] == "solving"
                time.sleep(0.2)
            workers = root.children(recursive=True)
            child.send_signal(stop)
            assert child.wait(60) == 0
        finally:
            child.kill()
    assert workers
    _, alive = psutil.wait_procs(workers, 2)
    assert {each.status() for each in alive} <= {psutil.STATUS_ZOMBIE}
