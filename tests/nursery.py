"""Workers that start at once, for the many small solves of the tests."""

import contextlib
import gc
import json
import os
import pickle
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
    same `main` on the same pipes, in a session of its own, and serves one solve. It also inherits
    the compiled search, which gives the same plans as the Python that a small field would use.
    """

    COMMAND = (sys.executable, "-P", "-m", "shalewater.solver.processes.worker")

    def __init__(self, program, variables):
        """`program` must have enough jobs for the search to be compiled."""
        self._lock = threading.Lock()
        self._line, far_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
        path = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
        with far_end:
            self._server = subprocess.Popen(
                [sys.executable, "-P", __file__],
                stdin=far_end,
                stdout=subprocess.DEVNULL,
                env={**os.environ, **variables, "PYTHONPATH": path},
                start_new_session=True,
            )
        self._line.send(pickle.dumps(program))
        self._line.recv(1)  # so that no test's time limit pays for its start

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
            socket.send_fds(self._line, [request], files)
        for each in (its_in, its_out, its_status):
            os.close(each)
        return _Forked(stdin, stdout, status)

    def close(self):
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
    import scipy.optimize  # noqa: F401 - workers import these two when they need them

    from shalewater.solver.backends import scip  # noqa: F401
    from shalewater.solver.budget import Budget
    from shalewater.solver.processes import worker
    from shalewater.solver.schedule.annealing import Annealer
    from shalewater.solver.schedule.candidates import Scorer

    line = socket.socket(fileno=os.dup(0))
    Annealer(Scorer(pickle.loads(line.recv(2**20))), 0, Budget(1, counts_work=True))
    gc.freeze()  # or each fork would copy all its memory at its first collection
    # Pyomo makes a lock that forks would share, and a killed worker might never release it.
    assert "pyomo" not in sys.modules
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    line.send(b"1")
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
