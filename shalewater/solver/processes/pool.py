"""Start worker processes, which can be stopped at any moment and never outlive their caller."""

from __future__ import annotations

import contextlib
import logging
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

from shalewater.memory import MALLOC_SETTINGS
from shalewater.program.data.arrays import Vector
from shalewater.program.data.program import Program
from shalewater.solver.channel import Message
from shalewater.solver.options import Options

if TYPE_CHECKING:
    from shalewater.solver.stochastic.problem import TwoStageProblem

logger = logging.getLogger(__name__)

MAX_RESTARTS = 3
WORKER_STOPPED = "a worker stopped while"
"""How the report of a lost worker begins. Studies look for it in the runs that they stored."""
WARM_UP = "warm up"
"""Tells a worker to load the schedule search's libraries while it waits for its task."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class WorkerTask:
    program: Program
    options: Options
    role: str
    seed: int
    deadline: float  # by `time.time`
    warm_start: Vector | None
    incumbent: Vector | None
    two_stage: TwoStageProblem | None = None


class WorkerProcess:
    """One worker. Two threads serve its pipes, so that the supervisor never blocks on them."""

    def __init__(self, number: int, messages: queue.Queue[tuple[int, Message, Any]]) -> None:
        self.number = number
        self._messages = messages
        self._tasks_sent = self._tasks_done = 0
        self._sound = True
        self._outbox: queue.Queue[Any] = queue.Queue()
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115 - open until `stop`
        path = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "shalewater.solver.processes.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._stderr,
            env={**MALLOC_SETTINGS, **os.environ, **_ONE_THREAD, "PYTHONPATH": path},
            # Ctrl-C is for the supervisor alone to act on.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._threads = [threading.Thread(target=f, daemon=True) for f in (self._read, self._write)]
        for thread in self._threads:
            thread.start()

    def send(self, content: Any) -> None:
        """Send `WARM_UP`, a `WorkerTask`, or the point of a new incumbent."""
        self._tasks_sent += isinstance(content, WorkerTask)
        self._outbox.put(content)

    @property
    def reusable(self) -> bool:
        """Whether it is alive and idle. One that has warned is not, as it may warn only once."""
        return self._sound and self._tasks_done == self._tasks_sent

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while (content := self._outbox.get()) is not None:
                pickle.dump(content, pipe, pickle.HIGHEST_PROTOCOL)  # it copies no array
                pipe.flush()

    def _read(self) -> None:
        """Queue the worker's messages, and log its log records and its standard error."""
        assert self._process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout:
            while True:
                message, content = pickle.load(self._process.stdout)
                if message is Message.LOG:
                    name, level, text = content
                    logging.getLogger(name).log(level, "worker %d: %s", self.number, text)
                else:
                    self._tasks_done += message is Message.DONE
                    self._sound &= message is not Message.WARNING
                    self._messages.put((self.number, message, content))
        self._sound = False
        code = self._process.wait()
        if sys.platform != "win32":  # an external solver may still be running as its child
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._stderr.seek(0)
        if stderr := self._stderr.read().decode(errors="replace").strip():
            logger.debug("worker %d wrote to its standard error:\n%s", self.number, stderr)
        cause = "; ".join([f"exit code {code}", *stderr.splitlines()[-1:]])
        self._messages.put((self.number, Message.EXITED, cause))

    def stop(self) -> None:
        self._process.kill()
        self._outbox.put(None)
        for thread in self._threads:
            thread.join()
        self._stderr.close()


class WorkerPool:
    """The workers of one solve, and the queue of their messages."""

    def __init__(self, count: int) -> None:
        self.messages: queue.Queue[tuple[int, Message, Any]] = queue.Queue()
        self.processes = [WorkerProcess(number, self.messages) for number in range(count)]
        self.processes[0].send(WARM_UP)  # it leads the search, and the others would slow it

    def replace(self, number: int) -> WorkerProcess:
        """Stop a worker, and return a new one that has its number."""
        self.processes[number].stop()
        self.processes[number] = WorkerProcess(number, self.messages)
        return self.processes[number]

    def stop(self) -> None:
        for process in self.processes:
            process.stop()

    def __enter__(self) -> WorkerPool:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


class ReusablePool(WorkerPool):
    """A pool for one solve after another. Its idle workers live until `close`."""

    def stop(self) -> None:
        for process in self.processes:
            if not process.reusable:
                process.stop()

    def renew(self) -> None:
        """Drop the last solve's messages, and replace the workers that were stopped."""
        self.stop()
        with contextlib.suppress(queue.Empty):
            while True:
                self.messages.get_nowait()
        for process in self.processes:
            if not process.reusable:
                self.replace(process.number)

    def close(self) -> None:
        super().stop()
