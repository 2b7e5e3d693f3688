"""Child processes that end with their parent, and work shared between forks of this one."""

import ctypes
import multiprocessing
import os
import signal
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import TypeVar

from eddyband.errors import EddybandError

_PR_SET_PDEATHSIG = 1  # linux/prctl.h
_PRCTL = ctypes.CDLL(None).prctl  # looked up now: after a fork the loader's lock may be held
_Result = TypeVar("_Result")


def die_with_parent(parent: int | None = None, by: signal.Signals = signal.SIGKILL) -> None:
    """Call first in a child process: the kernel then kills it when its parent ends, in any way.

    Given the parent's pid, this also covers a parent that ended just before the call.
    """
    _PRCTL(_PR_SET_PDEATHSIG, ctypes.c_ulong(by))
    if parent is not None and os.getppid() != parent:
        os._exit(1)


@contextmanager
def forked(task: Callable[[], _Result]) -> Iterator[Callable[[], _Result]]:
    """Run a task in a fork, which begins with all that this process has in memory.

    Yields a function that waits for its result.
    """
    receiver, sender = multiprocessing.Pipe(duplex=False)
    arguments = (task, sender, os.getpid())
    fork = multiprocessing.get_context("fork").Process(target=_answer, args=arguments)
    fork.start()
    sender.close()

    def result() -> _Result:
        try:
            answer: _Result | BaseException = receiver.recv()
        except (EOFError, OSError):
            raise EddybandError(
                "A process was killed, perhaps for lack of memory. Run again with fewer cores: "
                "finished work is kept."
            ) from None
        if isinstance(answer, BaseException):
            raise answer
        return answer

    try:
        yield result
    finally:
        fork.kill()
        fork.join()
        receiver.close()


def _answer(task: Callable[[], object], sender: Connection, parent: int) -> None:
    die_with_parent(parent)
    try:
        sender.send(task())
    except BaseException as error:
        error.add_note(traceback.format_exc())
        sender.send(error)
