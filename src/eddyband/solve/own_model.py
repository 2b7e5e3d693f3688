"""A flow as the user's own turbulence model has it, to show beside SST and the band."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from eddyband.atomic import remove
from eddyband.config.keys import Convergence
from eddyband.errors import EddybandError
from eddyband.foam.converting.case import convert
from eddyband.foam.own.copying import copy_case
from eddyband.foam.own.restart import (
    Restart,
    latest_time,
    read_restart,
    without_findings,
    write_restart,
)
from eddyband.foam.own.running import ONE_STEP, runner
from eddyband.foam.own.setup import Setup
from eddyband.foam.own.tools import RunFailedError
from eddyband.foam.own.vetting import vet
from eddyband.foam.reading.files import is_solved
from eddyband.foam.reading.source import Source
from eddyband.solve.by_own_solver import settle
from eddyband.solve.member import Member
from eddyband.solve.propagation import Propagation


def solve_own_model(case: Path, allow_code: bool, convergence: Convergence, log: Path) -> Member:
    """A solution of the user's is taken as it is. Without any, the rest of the results stand."""
    source, copy = Source(case, allow_code), log.with_suffix(".case")
    remove(copy)
    try:
        member = _solved(source, copy, convergence, log)
    finally:
        remove(copy)
    if not member.state:
        message = "The case's own turbulence model gives no values: %s."
        logging.getLogger(__name__).warning(message, member.cause.rstrip("."))
    return member


def _solved(source: Source, copy: Path, convergence: Convergence, log: Path) -> Member:
    def failed(error: EddybandError) -> Member:
        return Member(-1, "failed", "own", 0, np.inf, 0, None, str(error))

    try:
        vet(source)
        copy_case(source, copy, log, with_functions=False)
    except EddybandError as error:
        return failed(error)
    with runner(copy, log) as on:
        if not is_solved(latest_time(copy)):
            return replace(settle(on, read_restart(copy), None, convergence)[0], restart={})
        try:
            record, _ = on.run(read_restart(copy), None, ONE_STEP)
        except RunFailedError as error:
            return failed(error)
    return Member(-1, "converged", "own", 1, 0, 0, record.state(record.typical_density, ()))


def start_from_own_model(copy: Path, to: Propagation) -> Restart | None:
    """For a converted copy: the fields that it would have, had the user solved the case first."""
    setup, log = Setup.read(copy), to.log.with_suffix(".own_model.log")
    remove(case := log.with_suffix(".case"))
    try:
        copy_case(Source(Path(setup.source), setup.allow_code), case, log)
        with runner(case, log, to.ranks) as on:
            member, _ = settle(on, read_restart(case), None, to.convergence)
        if not member.state:
            return None
        write_restart(case, without_findings(member.restart))
        convert(case)
        return read_restart(case)
    finally:
        remove(case)
