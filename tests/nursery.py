"""Workers that start at once, for the many small solves of the tests."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import traceback
from pathlib import Path


class Nursery:
    """A process that has imported the solver's worker, and forks a new one on request.

    Importing takes a worker longer than solving most test fields does. A forked worker runs the
    same `main` on the same pipes, in a session of its own, and serves one solve.
    """

    COMMAND = (sys.executable, "-P", "-m", "shalewater.solver.processes.worker")

    def __init__(self):
        self._lock = threading.Lock()
        self._line = self._server = None

    def popen(self, command, **options):
        """Stands in for `subprocess.Popen` in the solver's pool."""
        if tuple(command) != self.COMMAND:
            return subprocess.Popen(command, **options)
        assert options.keys() == {
            *("stdin", "stdout", "stderr", "env", "start_new_session", "creationflags")
        }, "the pool starts its workers in a way that the nursery does not copy"
        (its_in, stdin), (stdout, its_out), (status, its_status) = os.pipe(), os.pipe(), os.pipe()
        request = json.dumps([str(Path.cwd()), options["env"]]).encode()
        files = [its_in, its_out, options["stderr"].fileno(), its_status]
        with self._lock:
            if self._server is None:
                self._open(options["env"])
            socket.send_fds(self._line, [request], files)
        for each in (its_in, its_out, its_status):
            os.close(each)
        return _Forked(stdin, stdout, status)

    def _open(self, variables):
        self._line, far_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with far_end:
            self._server = subprocess.Popen(
                [sys.executable, "-P", __file__],
                stdin=far_end,
                stdout=subprocess.DEVNULL,
                env=variables,
                start_new_session=True,
            )

    def close(self):
        if self._server:
            self._line.close()
            self._server.wait()


class _Forked:
    """As much of a `Popen` as the pool uses. `status` gives the worker's id, then its exit code."""

    def __init__(self, stdin, stdout, status):
        self.stdin, self.stdout = os.fdopen(stdin, "wb"), os.fdopen(stdout, "rb")
        self._status = os.fdopen(status)
        self.pid, self.returncode = int(self._status.readline()), None

    def wait(self):
        if self.returncode is None:
            with self._status:
                self.returncode = int(self._status.readline())
        return self.returncode

    def kill(self):
        if self.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)


def _serve():
    """The nursery's own process, which ends when its socket closes."""
    from shalewater.solver.backends import scip  # noqa: F401 - workers import it when they need it
    from shalewater.solver.processes import worker

    # Pyomo makes a lock that forks would share, and a killed worker might never release it.
    assert "pyomo" not in sys.modules
    line = socket.socket(fileno=os.dup(0))
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        request, files, *_ = socket.recv_fds(line, 2**20, 4)
        if not request:
            return
        if not os.fork():
            try:
                line.close()
                _keep(worker.main, *json.loads(request), *files)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(1)
        for each in files:
            os.close(each)


def _keep(main, folder, variables, stdin, stdout, stderr, status):
    """Fork a worker, and stay to report how it ends."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if not (pid := os.fork()):
        for number, each in enumerate((stdin, stdout, stderr)):
            os.dup2(each, number)
    for each in (stdin, stdout, stderr):
        os.close(each)
    if pid:
        os.write(status, b"%d\n" % pid)
        os.write(status, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
        return
    os.close(status)
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.path[:] = variables["PYTHONPATH"].split(os.pathsep)
    sys.stdin = os.fdopen(0, closefd=False)
    main()


if __name__ == "__main__":
    _serve()
