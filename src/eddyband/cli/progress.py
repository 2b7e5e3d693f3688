"""What `predict` shows while it runs: the step, the members done and the time left."""

import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from rich.console import Console
from rich.text import Text

from eddyband.paths import DESIGNING, RESULTS, samples_file
from eddyband.solve.progress import PREFIX
from eddyband.text import duration

_SECONDS_BETWEEN_LOOKS = 0.5
_SECONDS_PER_MEMBER = 2e-4  # a look reads the date of each member's file, so many need more time
_LINES_IN_A_LOG = 10  # without a terminal, each count is a line of its own
_LOG_TAIL = 500_000  # bytes; more than simpleFoam writes between two signs of life
_ITERATION = re.compile(f"{PREFIX}.*")
_SOLVING, _WRITING = "Solving the members", "Writing the tables, figures and report"
#: The rules that can take a while.
_STEPS = {
    "import_case": "Importing the case",
    "baseline": "Converging the baseline",
    "copy_case": "Copying the case, and trying its solver",
    "own_baseline": "Going on with SST until the answers settle",
    "own_model": "Taking the answers of the case's own model",
    "invert": "Inverting the reference",
    "predict": "Applying the model",
    "centre": "Solving for the mean correction",
    "solve_members": _SOLVING,
    "statistics": _WRITING,
    "live_centre": "Solving with the model's closure",
    "live_design": "Solving along the model's modes",
    "sweep_to_angle": "Converging SST and the closure",
    "sweep_back": "Looking for hysteresis",
    "vary_input": "Solving with the inputs changed",
    "live_members": _SOLVING,
    "live_statistics": _WRITING,
}


@dataclass
class Countdown:
    """Counts an ensemble's member files, and tells the time left from their pace."""

    ensemble: Path
    members: int
    started: float = field(default_factory=time.time)
    since: float = 0.0  #: a file older than this belongs to other inputs
    is_a_design: bool = False  #: whose `members` are the solves that it is expected to take

    def look(self, now: float) -> tuple[int, float | None]:
        """Members done, and the seconds left once this run has finished one."""
        times = []
        for file in self._files():
            with suppress(FileNotFoundError):
                if (written := file.stat().st_mtime) > self.since:
                    times.append(written)
        if self.is_a_design:
            self.members = max(self.members, len(times) + 1)
        fresh = sum(written >= self.started for written in times)
        left = (self.members - len(times)) * (now - self.started) / fresh if fresh else None
        return len(times), left

    def _files(self) -> Iterable[Path]:
        if self.is_a_design:
            return self.ensemble.glob(f"{DESIGNING}/[!.]*.npz")
        files = self.ensemble.glob("members/[0-9]*.npz")
        return (file for file in files if int(file.stem) < self.members)


class Display:
    """A live status line on a terminal, and plain lines in a pipe or a log."""

    def __init__(
        self,
        ensemble: Path,
        members: int,
        solves: int,
        before: Callable[[str], None],
        after: Callable[[str], None],
    ) -> None:
        """`before` and `after` are called with the rule of each job that starts and finishes."""
        self._ensemble, self._members, self._solves = ensemble, members, solves
        self._before, self._after = before, after
        self._console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
        self._status = self._console.status("Planning")
        self._countdown: Countdown | None = None
        self._shown: set[str] = set()  # steps and notices
        self._rule, self._rule_began = "", 0.0
        self._news = ("", 0)  # the last iteration, and the tenths of the members that were done

    @contextmanager
    def running(self) -> Iterator[None]:
        stop = threading.Event()

        def watch() -> None:
            while not stop.wait(max(_SECONDS_BETWEEN_LOOKS, self._members * _SECONDS_PER_MEMBER)):
                self._look()

        watcher = threading.Thread(target=watch)
        with self._status:
            watcher.start()
            try:
                yield
            finally:
                stop.set()
                watcher.join()

    def note(self, text: str, job: Sequence[str] = ()) -> None:
        """Show a notice, once. That of another mesh says so."""
        grid = next((word.partition("~")[2] for word in job if "~" in word), "")
        if grid and text in self._shown:
            return
        text = f"On grid {grid}: {text}" if grid else text
        if text not in self._shown:
            self._shown.add(text)
            self._console.print(f"Note: {text}", style="yellow")

    def job(self, rule: str, flow: str) -> None:
        if "~" in flow:
            self._of_a_grid(rule, flow.partition("~")[2])
            return
        self._before(rule)
        step = _STEPS.get(rule)
        if rule == "live_centre":  # after an assimilation, these steps come a second time
            self._shown -= set(_STEPS.values())
        if step is None or step in self._shown:
            return
        self._shown.add(step)
        self._rule, self._rule_began, self._news = rule, time.time(), ("", 0)
        self._countdown = None
        if step == _SOLVING:
            names = ("centre.npz", "design.npz" if rule == "live_members" else samples_file(0))
            inputs = (self._ensemble / each for each in names)
            since = max((file.stat().st_mtime for file in inputs if file.exists()), default=0)
            self._countdown = Countdown(self._ensemble, self._members, since=since)
        elif rule == "live_design":
            self._countdown = Countdown(self._ensemble, self._solves, is_a_design=True)
        self._show(step)

    def finished(self, rule: str) -> None:
        self._after(rule)

    def _of_a_grid(self, rule: str, number: str) -> None:
        if rule in _STEPS:
            self._show(f"Grid {number}: {_STEPS[rule]}")

    def _look(self) -> None:
        """Show the members done, and the iteration and residual that the rule has last logged."""
        if not (rule := self._rule):
            return
        logs = self._ensemble.parents[3] / RESULTS / "logs" / rule
        iteration = latest_iteration(logs, self._rule_began) or self._news[0]
        text, done = _STEPS[rule], 0
        if countdown := self._countdown:
            done, left = countdown.look(time.time())
            text += f": {done} of {'about ' * countdown.is_a_design}{countdown.members}"
            text += f", about {duration(left)} left" if left else ""
            iteration = "" if done and "member" in iteration else iteration  # soon out of date
        news = (iteration, done * _LINES_IN_A_LOG // (countdown.members if countdown else 1))
        if self._console.is_terminal or news != self._news:
            self._news = news
            self._show(f"{text}. {iteration}" if iteration else text)

    def _show(self, text: str) -> None:
        if self._console.is_terminal:
            self._status.update(Text(text))
        else:
            self._console.print(text)


class Lines:
    """Of several flows at once: a line for each step that one of them begins."""

    def __init__(self, titles: Mapping[str, str]) -> None:
        self._titles = titles
        self._shown: set[str] = set()

    def job(self, rule: str, flow: str) -> None:
        if rule in _STEPS and flow in self._titles:
            self._show(f"{self._titles[flow]}: {_STEPS[rule]}")

    def finished(self, rule: str) -> None:
        pass

    def note(self, text: str, job: Sequence[str] = ()) -> None:
        title = next((f" ({self._titles[word]})" for word in job[1:] if word in self._titles), "")
        self._show(f"Note{title}: {text}")

    def _show(self, line: str) -> None:
        if line not in self._shown:
            self._shown.add(line)
            print(line)


def latest_iteration(logs: Path, since: float) -> str:
    """The last sign of life in the newest log below a folder, if that was written after `since`."""
    with suppress(OSError, ValueError):  # a job may be replacing its log, or none has begun
        newest = max(logs.rglob("*.log"), key=lambda log: log.stat().st_mtime)
        if newest.stat().st_mtime > since:
            with newest.open("rb") as stream:
                stream.seek(max(0, newest.stat().st_size - _LOG_TAIL))
                return "".join(_ITERATION.findall(stream.read().decode(errors="replace"))[-1:])
    return ""
