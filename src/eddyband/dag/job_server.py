"""A Python that has imported what Snakemake and its jobs need, and forks once for each of them.

A dozen of `predict`'s jobs follow one another, and on a small case each would spend longer on its
imports than on its work. The server imports while the command reads the case.
"""

import fcntl
import gc
import importlib
import os
import select
import signal
import socket
import socketserver
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Client, Connection
from pathlib import Path
from typing import Any

from eddyband.dag.messages import Message, listen, tell
from eddyband.errors import EddybandError
from eddyband.foam.install import find_openfoam
from eddyband.foam.runtime import runtime_variables
from eddyband.processes import die_with_parent

#: Between them, these import nearly all that is needed. The first two are needed to plan.
_MODULES = (
    "eddyband.dag.executor",
    "eddyband.dag.start",
    "eddyband.dag.job",
    "eddyband.sources.importer",
    "eddyband.solve.baseline",
    "eddyband.ensemble.live.solving",
    "eddyband.ensemble.live.statistics",
    "eddyband.ensemble.draw",
    "pandas",
    "eddyband.assess.tables",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "eddyband.report.flow_figures",
    "eddyband.report.page",
)
_TO_PLAN = 2


class KilledError(Exception):
    """A fork ended without a word."""


@dataclass(frozen=True)
class JobServer:
    pid: int
    address: str

    def run(self, task: Callable[[], bool], folder: Path, hear: Callable[[Message], None]) -> bool:
        """Run a task in a fork, with our environment, and return whether it succeeded.

        The fork ends if this process does.
        """
        try:
            with closing(Client(self.address)) as connection:
                connection.send((task, folder.resolve(), dict(os.environ)))
                while isinstance(answer := connection.recv(), Message):
                    hear(answer)
        except (EOFError, ConnectionError):
            raise KilledError from None
        return bool(answer)


_RUNNING: ContextVar[JobServer | None] = ContextVar("job server", default=None)


@contextmanager
def job_server() -> Iterator[JobServer]:
    """That of an enclosing block, or a new one. Tasks wait until it has done its first imports."""
    if server := _RUNNING.get():
        yield server
        return
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    with suppress(EddybandError):  # the command names a missing OpenFOAM in its own time
        environment |= runtime_variables(find_openfoam())
    # A socket's path may have only about a hundred characters, which TMPDIR alone can exceed.
    with (
        tempfile.TemporaryDirectory(prefix="eddyband-", dir="/tmp") as folder,
        socket.socket(socket.AF_UNIX) as listener,
    ):
        listener.bind(address := f"{folder}/jobs")
        listener.listen()
        with subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=listener.fileno(),
            stdout=subprocess.DEVNULL,
            env=environment,
            preexec_fn=partial(_outlive_interrupts, os.getpid()),
        ) as process:
            listener.close()
            token = _RUNNING.set(server := JobServer(process.pid, address))
            try:
                yield server
            finally:
                _RUNNING.reset(token)
                process.kill()


def make_targets(*arguments: Any) -> bool:
    """The task `executor.make`, for a command that need not import Snakemake itself."""
    return bool(importlib.import_module(_MODULES[0]).make(*arguments))


def _outlive_interrupts(parent: int) -> None:
    """Forks end with their server, and need a moment to tidy up after a Ctrl-C."""
    die_with_parent(parent)
    signal.signal(signal.SIGINT, signal.SIG_IGN)


class _Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    max_children = sys.maxsize  # Snakemake decides how many jobs run


class _Fork(socketserver.BaseRequestHandler):
    def handle(self) -> None:
        die_with_parent()
        gc.enable()
        self.server.socket.close()  # type: ignore[attr-defined]
        connection, lock = Connection(os.dup(self.request.fileno())), threading.Lock()
        task, folder, environment = connection.recv()
        # If the other end closes now, the kernel sends SIGIO, which ends this process.
        fcntl.fcntl(self.request, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(self.request, fcntl.F_SETFL, os.O_ASYNC)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)

        def send(message: Message) -> None:
            with lock:
                connection.send(message)

        listen(send)
        connection.send(_succeeds(task))


def _succeeds(task: Callable[[], bool]) -> bool:
    try:
        return task()
    except SystemExit as ending:
        if isinstance(ending.code, str):
            tell(Message("Error", ending.code.removeprefix("Error: ")))
        return not ending.code
    except KeyboardInterrupt:
        return False
    except Exception:
        tell(Message("Error", traceback.format_exc()))
        return False
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()


def serve() -> None:
    """On the listening socket that is this process's standard input."""
    gc.disable()
    with _Server("", _Fork, bind_and_activate=False) as server:
        server.socket = socket.socket(fileno=os.dup(0))
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for done, module in enumerate(_MODULES, start=1):
            with suppress(Exception):  # the task that needs it will report that
                importlib.import_module(module)
            gc.freeze()
            while done >= _TO_PLAN and select.select([server], [], [], 0)[0]:
                server.handle_request()
        server.serve_forever()
