"""A worker process: `python -m shalewater.solver.worker`, with pickles on its two pipes.

It is started afresh rather than by `multiprocessing`, which would import the caller's script.
"""

from __future__ import annotations

import os
import pickle
import queue
import sys
import threading
import time
from typing import Any, BinaryIO

from shalewater.solver.budget import Budget
from shalewater.solver.channel import Channel, News
from shalewater.solver.methods import Worker
from shalewater.solver.pool import Assignment


def main() -> None:
    outbox = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # solvers print, at times
    first: queue.Queue[tuple[Assignment, Channel]] = queue.Queue()

    def tell(news: News, content: Any) -> None:
        pickle.dump((news, content), outbox)
        outbox.flush()

    def listen(inbox: BinaryIO) -> None:
        try:
            job: Assignment = pickle.load(inbox)
            work = job.options.work
            budget = Budget(work or job.deadline - time.time(), counts_work=bool(work))
            channel = Channel(job.program, job.options, job.seed, budget, tell, job.hint)
            if job.best is not None:
                channel.hear(job.best)
            first.put((job, channel))
            while True:
                channel.hear(pickle.load(inbox))
        finally:
            os._exit(0)  # the supervisor has gone, however it went

    threading.Thread(target=listen, args=[sys.stdin.buffer], daemon=True).start()
    job, channel = first.get()
    Worker(channel).run(job.role)
    tell(News.DONE, None)
    os._exit(0)


if __name__ == "__main__":
    main()
