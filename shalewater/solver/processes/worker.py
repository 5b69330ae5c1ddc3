"""A worker process: `python -m shalewater.solver.processes.worker`, with pickles on its two pipes.

It is started afresh rather than by `multiprocessing`, which would import the caller's script.
"""

from __future__ import annotations

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, Message
from shalewater.solver.methods.portfolio import run
from shalewater.solver.processes.pool import WorkerTask
from shalewater.solver.schedule.kernel.compiled import KERNEL

_PR_SET_PDEATHSIG = 1


def _leave() -> None:
    """End at once, along with any solver that runs as a child of this process."""
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)


def _channel(job: WorkerTask, tell: Callable[[Message, Any], None]) -> Channel:
    work = job.options.work
    budget = Budget(work or job.deadline - time.time(), counts_work=bool(work))
    channel = Channel(job.program, job.options, job.seed, budget, tell, job.warm_start)
    if job.best is not None:
        channel.hear(job.best)
    return channel


def main() -> None:
    outbox = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    inbox = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, sys.stdout.fileno())  # solvers print, at times
    # On Windows, a DLL that looks at standard input as it loads would wait for `listen`'s read.
    os.dup2(nowhere, sys.stdin.fileno())
    jobs: queue.Queue[tuple[WorkerTask, Channel]] = queue.Queue()
    telling = threading.Lock()

    def tell(news: Message, content: Any) -> None:
        with telling:  # the compiler's thread may speak too
            pickle.dump((news, content), outbox)
            outbox.flush()

    def listen() -> None:
        try:
            while True:
                if isinstance(job := pickle.load(inbox), WorkerTask):
                    jobs.put((job, channel := _channel(job, tell)))
                else:
                    channel.hear(job)
        finally:
            _leave()  # the supervisor has gone, however it went

    KERNEL.warn = lambda text: tell(Message.TROUBLE, text)
    threading.Thread(target=listen, daemon=True).start()
    while True:
        job, channel = jobs.get()
        if sys.platform == "linux" and "scip" in (job.options.solver or ""):
            # Through Pyomo, SCIP holds the interpreter's lock: `listen` cannot see the pipe close.
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if job.hedge:
            from shalewater.solver.stochastic.two_stage import (
                TwoStageSolver,  # no solve needs what it imports
            )

            TwoStageSolver(channel, job.hedge).run(channel.budget)
        else:
            run(channel, job.role)
        tell(Message.DONE, None)


if __name__ == "__main__":
    main()
