"""One job's members: resumed after an interruption, and shielded from each other's crashes."""

import hashlib
import json
import logging
import multiprocessing
import os
import signal
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

from eddyband.atomic import whole
from eddyband.ensemble.group_file import GroupState, tail_checksum
from eddyband.errors import EddybandError
from eddyband.fields import Correction
from eddyband.foam.session import OpenFoamError
from eddyband.foam.tools import log_tail, raise_if_stopped
from eddyband.paths import member_file
from eddyband.processes import die_with_parent
from eddyband.record import UnreadableRecordError
from eddyband.solve.member import Member

#: Solves the given members; takes a source of their corrections, and whether to go one at a time.
Solve = Callable[[Sequence[int], Callable[[int], Correction], bool], Iterator[Member]]

_NOBODY = -1
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Group:
    group_file: Path  #: in the ensemble's `groups` folder
    indices: range
    correction_of: Callable[[int], Correction]
    context: str  #: all but the correction that decides a solution: case, code and tolerances
    log: Path

    def solve(self, solve: Solve) -> None:
        """Write every member's file, then the group file."""
        before = GroupState.of(self.group_file)
        repair = before.needs_repair(self.group_file)
        state = GroupState(before.repairs + repair, crashed=before.crashed)
        if before.checksums and not repair:  # nothing was amiss, so this job was forced
            for index in self.indices:
                self._path(index).unlink()
        state.save(self.group_file)

        crashed = self._solve_all(solve, [i for i in self.indices if not self._is_solved(i)])

        checksums = {member_file(index): tail_checksum(self._path(index)) for index in self.indices}
        retry = not set(crashed) <= set(before.crashed)
        GroupState(state.repairs, checksums, crashed, retry).save(self.group_file)
        with whole(self.group_file) as scratch:
            scratch.write_text(json.dumps(checksums, indent=1))

    def _solve_all(self, solve: Solve, wanted: list[int]) -> list[int]:
        """Returns the members that crashed OpenFOAM's library."""
        for index in wanted:
            self._path(index).unlink(missing_ok=True)
        crashed: list[int] = []
        singly = False
        while pending := [index for index in wanted if not self._path(index).exists()]:
            _log.info("Solving members %s.", ", ".join(map(str, pending)))
            crash = self._in_child(solve, pending, singly)
            if crash is None:
                break
            index, cause = crash
            if singly:  # only now is it known whose fault the crash was
                if index == _NOBODY:
                    raise EddybandError(f"{cause}, before any member; see {self.log}.")
                cause = f"{cause}; see {self.log}"
                self._save(Member(index, "failed", "newton", 0, np.inf, 0, None, cause))
                crashed.append(index)
            singly = True
        return crashed

    def _in_child(self, solve: Solve, pending: list[int], singly: bool) -> tuple[int, str] | None:
        """Returns the member last begun and the cause, if OpenFOAM's library crashed."""
        fork = multiprocessing.get_context("fork")
        current, parent = fork.RawValue("q", _NOBODY), os.getpid()

        def begin(index: int) -> Correction:
            current.value = index
            return self.correction_of(index)

        def work(errors: Connection) -> None:
            die_with_parent(parent)
            try:
                for member in solve(pending, begin, singly):
                    self._save(member)
                errors.send(None)
            except Exception as error:
                errors.send((error, traceback.format_exc()))

        self.log.touch()
        logged = self.log.stat().st_size
        reader, writer = fork.Pipe(duplex=False)
        child = fork.Process(target=work, args=(writer,), daemon=True)
        child.start()
        writer.close()
        try:
            failure = reader.recv()
        except EOFError:
            child.join()
            code = child.exitcode or 0
            raise_if_stopped("The solver", code, log_tail(self.log, logged))
            ending = signal.strsignal(-code) if code < 0 else "exit"
            return current.value, f"OpenFOAM's library crashed ({ending})"
        child.join()
        if failure is None:
            return None
        error, trace = failure
        if isinstance(error, OpenFoamError):
            raise_if_stopped("The solver", 0, str(error))
            return current.value, str(error)
        error.add_note(trace)
        raise error

    def _path(self, index: int) -> Path:
        return self.group_file.parents[1] / member_file(index)

    def _fingerprint(self, index: int) -> str:
        correction = self.correction_of(index)
        digest = hashlib.sha256(self.context.encode())
        for values in (correction.k_deficit, correction.b_delta, correction.fade):
            digest.update(b"" if values is None else values.tobytes())
        if live := correction.live:
            digest.update(np.r_[live.numbers(), live.prandtl].tobytes())
        return digest.hexdigest()

    def _is_solved(self, index: int) -> bool:
        """A member that failed in an earlier job is not: its cause may have passed."""
        try:
            member = Member.load(self._path(index))
        except UnreadableRecordError:
            return False
        return member.status != "failed" and member.fingerprint == self._fingerprint(index)

    def _save(self, member: Member) -> None:
        if member.state is None:
            _log.warning("Member %d failed: %s.", member.index, member.cause)
        member = replace(member, fingerprint=self._fingerprint(member.index))
        member.in_single_precision().save(self._path(member.index))
