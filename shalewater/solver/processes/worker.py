"""The main loop of a worker process, which reads and writes pickles on its two pipes.

It is started with `python -m`, because `multiprocessing` would import the caller's script.
"""

import contextlib
import ctypes
import importlib
import logging
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from shalewater import memory
from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, Message
from shalewater.solver.methods.portfolio import run
from shalewater.solver.processes.pool import WARM_UP, WorkerTask
from shalewater.solver.schedule.kernel.compiled import KERNEL

_PR_SET_PDEATHSIG = 1


class _LogForwarder(logging.Handler):
    """Sends each log record, with its traceback, to the supervisor."""

    def __init__(self, send: Callable[[Message, Any], None]) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send(Message.LOG, (record.name, record.levelno, self.format(record)))


def _exit() -> None:
    """End at once, along with any solver that runs as a child of this process."""
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)


def _channel(task: WorkerTask, send: Callable[[Message, Any], None]) -> Channel:
    work = task.options.work
    budget = Budget(work or task.deadline - time.time(), counts_work=bool(work))
    channel = Channel(task.program, task.options, task.seed, budget, send, task.warm_start)
    if task.incumbent is not None:
        channel.receive(task.incumbent)
    return channel


def _warm_up(is_idle: Callable[[], bool]) -> None:
    """Load what the schedule search would wait for, for as long as there is nothing else to do."""
    # The search meets any fault again, and reports it.
    with memory.collector_paused(), contextlib.suppress(Exception):
        if is_idle():
            importlib.import_module("scipy.optimize")
        if is_idle():
            importlib.import_module("numba")
        if is_idle():
            importlib.import_module("numba.core.registry").cpu_target.target_context.refresh()


def main() -> None:
    outbox = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    inbox = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, sys.stdout.fileno())  # solvers print, at times
    # On Windows, a DLL that looks at standard input as it loads would wait for `listen`'s read.
    os.dup2(nowhere, sys.stdin.fileno())
    tasks: queue.Queue[tuple[WorkerTask, Channel] | None] = queue.Queue()
    sending = threading.Lock()

    def send(message: Message, content: Any) -> None:
        with sending:  # the compiler's thread may send too
            pickle.dump((message, content), outbox)
            outbox.flush()

    def listen() -> None:
        try:
            while True:
                if isinstance(task := pickle.load(inbox), WorkerTask):
                    tasks.put((task, channel := _channel(task, send)))
                elif isinstance(task, str) and task == WARM_UP:
                    tasks.put(None)
                else:
                    channel.receive(task)
        finally:
            _exit()  # the supervisor has gone, however it went

    logger = logging.getLogger("shalewater")
    logger.setLevel(logging.DEBUG)  # the supervisor's own loggers decide what is shown
    logger.addHandler(_LogForwarder(send))
    KERNEL.warn = lambda text: send(Message.WARNING, text)
    threading.Thread(target=listen, daemon=True).start()
    while True:
        if (given := tasks.get()) is None:
            _warm_up(tasks.empty)
            continue
        task, channel = given
        if sys.platform == "linux" and "scip" in (task.options.solver or ""):
            # Through Pyomo, SCIP holds the interpreter's lock: `listen` cannot see the pipe close.
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if task.two_stage:
            # An ordinary solve needs none of what this imports.
            from shalewater.solver.stochastic.two_stage import TwoStageSolver

            TwoStageSolver(channel, task.two_stage).run(channel.budget)
        else:
            run(channel, task.role)
        send(Message.DONE, None)


if __name__ == "__main__":
    main()
