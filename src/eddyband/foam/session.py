"""An OpenFOAM case in this process: its fields as arrays, its equations as a function."""

import ctypes
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from eddyband.arrays import Floats, full, packed
from eddyband.errors import EddybandError
from eddyband.fields import Correction, FlowState
from eddyband.foam.build import library_path
from eddyband.foam.install import find_openfoam
from eddyband.foam.named_arrays import NamedArrays
from eddyband.foam.own.setup import NEEDS_LIVE, is_own
from eddyband.foam.tools import plain_path

_LARGE = 150_000  # cells


class OpenFoamError(EddybandError):
    """OpenFOAM refused a case or a state."""


@cache
def library() -> ctypes.CDLL:
    """Our C++, loaded into this process."""
    os.environ.update(find_openfoam().environment)
    return ctypes.CDLL(str(library_path()), ctypes.RTLD_GLOBAL)


class Session(NamedArrays):
    """Wraps cpp/solver/steadyFlow.H. Open one with `open_case`. It never writes to its case."""

    def __init__(self, case: Path) -> None:
        self.case = case
        self._open()
        self.volumes = self["volumes"].copy()
        self.cells = len(self.volumes)
        self.planar = len(self["sides"]) > 0  #: whether the mesh is one cell thick
        self._first_boundaries = self["boundaries"].copy()

    def __getitem__(self, name: str) -> Floats:
        """A flat, writable view of a field or result. It is valid until the next `run`."""
        values, size = ctypes.c_void_p(), ctypes.c_long()
        self._call("array", self._handle, name.encode(), ctypes.byref(values), ctypes.byref(size))
        if not values.value:
            return np.empty(0)
        return np.asarray((ctypes.c_double * size.value).from_address(values.value))

    def __setitem__(self, name: str, values: Floats | float) -> None:
        self[name][:] = np.ravel(values)

    def run(self, operation: str) -> None:
        """An operation of cpp/solver/library.C that takes no arguments."""
        self._call(operation, self._handle)

    @contextmanager
    def set_aside(self) -> Iterator[None]:
        """While a solver runs beside it. A large 3D case is closed, and loses its fields."""
        if closes := self.cells > _LARGE and not self.planar:
            self.run("close")
            self._handle = ctypes.c_void_p()
        self.run("trim")
        yield
        if closes:
            self._open()

    def write(self, folder: Path) -> None:
        """Write the solution, its flux and its corrections as a time folder."""
        folder.mkdir(parents=True, exist_ok=True)
        with plain_path(folder) as plain:
            self._call("write", self._handle, os.fsencode(plain))

    def set_state(self, state: FlowState) -> None:
        self.set_fields({name: getattr(state, name) for name in ("U", "p", "k", "omega")})

    def set_fields(self, fields: Mapping[str, Any]) -> None:
        """Nothing of an earlier state remains, which may have been far away, or not finite."""
        self["boundaries"] = self._first_boundaries
        self["rAU"] = self["nut"] = 0.0
        for name, values in fields.items():
            self[name] = np.broadcast_to(values, (self.cells, 3) if name == "U" else self.cells)

    def set_correction(self, correction: Correction) -> None:
        self["kDeficit"] = correction.k_deficit
        self["bDelta"] = correction.b_delta
        self["fade"] = 0.0 if correction.fade is None else correction.fade
        live = correction.live
        numbers = live.numbers() if live else np.empty(0)
        pointer = numbers.ctypes.data_as(ctypes.c_void_p)
        self._call("set_closure", self._handle, pointer, ctypes.c_long(len(numbers)))
        if live:
            self["offsets"] = 0.0 if live.offsets is None else live.offsets

    def settle_flux(self) -> None:
        """Bring the flux, its weight rAU and the boundary values to agree with each other."""
        for _ in range(4):  # each pass gains one to three digits
            self.run("residuals")
            self["rAU"] = self["nextRAU"]
            self["boundaries"] = self["nextBoundaries"]

    def state(self, forcing: float) -> FlowState:
        """The present fields, and all that follows from them."""
        self.run("diagnostics")
        k, nut = self["k"].copy(), self["nut"].copy()
        gradient = self["gradU"].reshape(-1, 3, 3)
        strain = (packed(gradient) + packed(gradient.swapaxes(1, 2))) / 2
        strain -= np.einsum("nii->n", full(strain))[:, None] / 3 * packed(np.eye(3))
        anisotropy = self.rows("bDelta", 6) - (nut / k)[:, None] * strain
        if len(quadratic := self.rows("quadraticStress", 6)):
            anisotropy += quadratic / (2 * k[:, None])
        return FlowState(**self.state_fields(), anisotropy=anisotropy, forcing=forcing)

    def _open(self) -> None:
        self._handle, folder = ctypes.c_void_p(), os.fsencode(self.case.parent)
        self._call("open", folder, self.case.name.encode(), ctypes.byref(self._handle))
        self.run("geometry")

    def _call(self, name: str, *arguments: object) -> None:
        function = getattr(library(), f"eddyband_{name}")
        function.restype = ctypes.c_char_p
        if (message := function(*arguments)) is not None:
            raise OpenFoamError(
                f"OpenFOAM stopped on {self.case}: {message.decode(errors='replace').strip()}"
            )


@contextmanager
def open_case(case: Path) -> Iterator[Session]:
    """Load the latest time of a clean case."""
    if is_own(case):
        raise EddybandError(NEEDS_LIVE)
    with plain_path(case) as plain:
        session = Session(plain)
        try:
            yield session
        finally:
            session.run("close")
