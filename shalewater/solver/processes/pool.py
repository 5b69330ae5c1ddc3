"""Worker processes, which can be stopped at any moment and never outlive their caller."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.channel import Message
from shalewater.solver.options import Options

if TYPE_CHECKING:
    from shalewater.solver.stochastic.problem import TwoStageProblem

MOST_RESTARTS = 3
WORKER_STOPPED = "a worker stopped while"
"""How the report of a lost worker begins. Studies look for it in the runs that they stored."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class WorkerTask:
    program: Program
    options: Options
    role: str
    seed: int
    deadline: float
    """By `time.time`."""
    warm_start: Vector | None
    best: Vector | None
    hedge: TwoStageProblem | None = None


class Process:
    def __init__(self, number: int, news: queue.Queue[tuple[int, Message, Any]]) -> None:
        self.number = number
        self._news = news
        self._outbox: queue.Queue[Any] = queue.Queue()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - open until `stop`
        path = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "shalewater.solver.processes.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path},
            # Ctrl-C is for the supervisor alone to act on.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._threads = [threading.Thread(target=f, daemon=True) for f in (self._read, self._write)]
        for thread in self._threads:
            thread.start()

    def send(self, content: Any) -> None:
        self._outbox.put(content)

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while (content := self._outbox.get()) is not None:
                pickle.dump(content, pipe)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout:
            while True:
                news, content = pickle.load(self._process.stdout)
                self._news.put((self.number, news, content))
        code = self._process.wait()
        self._kill_group()
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        self._news.put((self.number, Message.GONE, "; ".join([f"exit code {code}", *last_words])))

    def _kill_group(self) -> None:
        """Another solver may be running as a child of the worker."""
        if sys.platform != "win32":
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def stop(self) -> None:
        self._process.kill()
        self._outbox.put(None)
        for thread in self._threads:
            thread.join()
        self._errors.close()


class WorkerPool:
    def __init__(self, count: int) -> None:
        self.news: queue.Queue[tuple[int, Message, Any]] = queue.Queue()
        self.processes = [Process(number, self.news) for number in range(count)]

    def replace(self, number: int) -> Process:
        self.processes[number].stop()
        self.processes[number] = Process(number, self.news)
        return self.processes[number]

    def stop(self) -> None:
        for process in self.processes:
            process.stop()

    def __enter__(self) -> WorkerPool:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
