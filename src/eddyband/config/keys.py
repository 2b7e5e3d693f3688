"""Every config key, with its default and meaning. The schema file is generated from these."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, NonNegativeFloat, PositiveFloat

from eddyband.config.goals import checked_goal
from eddyband.config.inputs import angular_size, relative_size
from eddyband.config.scalars import stated_error

#: Far above real use: the sampling error of a band is 1% with 5,000 members.
MAX_MEMBERS = 100_000
MAX_RANKS = 10_000
DEFAULT_MEMBERS = 100
MAX_ANGLE = 40  #: degrees, of a polar. Beyond that no wing has a steady flow.

CorrectionName = Literal["k_deficit", "b_delta"]
SolverName = Literal["auto", "newton", "simple", "own"]
StudyKind = Literal["predict", "compare", "polar", "assimilate"]
Vector = tuple[float, float, float]
Line = tuple[float, float, float, float, float, float]


class Keys(BaseModel):
    """A map of the config: frozen, and closed to keys that it does not know."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @property
    def changed(self) -> set[str]:
        """The keys that differ from their defaults."""
        fields = type(self).model_fields
        return {key for key, field in fields.items() if getattr(self, key) != field.default}


class Forces(Keys):
    patches: tuple[str, ...] | None = None
    """The walls whose force gives Cd and Cl. The default is the body."""
    drag_direction: Vector | None = None
    """In the case's axes. The default is that of the free stream."""
    lift_direction: Vector | None = None
    """In the case's axes. The default is at right angles to the drag."""
    area: PositiveFloat | None = None
    """Reference area. The default is a wing's planform, or a bluff body's frontal area."""


class TableOptions(Keys):
    length: PositiveFloat | None = None
    """The unit of its lengths, in the case's. Columns such as x [mm], x/H or x/c need none."""
    velocity: PositiveFloat | None = None
    """The unit of its velocities, in the case's. Columns such as u [cm/s] or u/Uref need none."""
    density: PositiveFloat | None = None
    """In kg/m3, for pressures in Pa and forces in N."""
    columns: str | tuple[str, ...] | None = None
    """Its columns in order, such as `x[mm] - u/U`, where - skips one. Or pairs: `AoA=alpha`."""
    zone: str | None = None
    """Read only the zones whose titles hold this text."""
    patch: str | None = None
    """The wall that it belongs to. The default follows from its points and titles."""
    error: Annotated[str, AfterValidator(stated_error)] | None = None
    """One sigma of values without a column of errors: in their own unit, or such as `2%`."""


class Measurement(TableOptions):
    file: str
    """A table of profiles, of Cf or Cp along a wall, or of forces."""


class DataErrors(Keys):
    Ux: NonNegativeFloat = 0.0
    """Over the velocity scale."""
    Uy: NonNegativeFloat = 0.0
    """Over the velocity scale."""
    Uz: NonNegativeFloat = 0.0
    """Over the velocity scale."""
    k: NonNegativeFloat = 0.0
    """Over the square of the velocity scale."""
    Cf: NonNegativeFloat = 0.0
    """Of the friction coefficient."""
    Cp: NonNegativeFloat = 0.0
    """Of the pressure coefficient."""


class Uncertain(Keys):
    speed: Annotated[str, AfterValidator(relative_size)] | None = None
    """One sigma of the speed or the flow rate, such as `2%`."""
    viscosity: Annotated[str, AfterValidator(relative_size)] | None = None
    """Likewise."""
    inlet_turbulence: Annotated[str, AfterValidator(relative_size)] | None = None
    """Likewise of the intensity at the inlets, whose length scale stays."""
    angle: Annotated[str, AfterValidator(angular_size)] | None = None
    """Of the free stream, in degrees."""

    @property
    def sizes(self) -> dict[str, str]:
        return {name: size for name, size in self if size}


class Flow(Keys):
    source: str
    """A case folder, `benchmark:<case>` for a Closure Challenge case, or `template:<name>`."""
    route: Literal["auto", "imported", "own"] = "auto"
    """Our imported copy, or the case's own solver. `auto` follows `solver`, and reads the case."""
    reference: str | None = None
    """`fields`, the path of a table, `challenge:<case>`, `validation:<data>`, `twin`, or none."""
    reference_options: TableOptions = TableOptions()
    """How to read the reference, if it is a table."""
    measurements: tuple[Measurement, ...] = ()
    """Further tables, which are compared at their own points."""
    errors: DataErrors = DataErrors()
    """One sigma of what its data hold and its case lacks, such as transition or tunnel walls."""
    reference_label: str = "LES"
    """What tables and figures call the reference."""
    title: str | None = None
    """What figures and the report call the flow. The default is its name."""
    length: PositiveFloat | None = None
    """Height H of the hill, step, body or layer, in the case's units. Estimated if absent."""
    velocity: PositiveFloat | None = None
    """Velocity scale, in the case's units. Estimated if absent."""
    stations: tuple[float, ...] | None = None
    """Profile stations x/H. Chosen to suit the flow if absent."""
    probes: tuple[Vector, ...] = ()
    """Points at which U, p and k are reported, in the case's axes and units."""
    lines: tuple[Line, ...] = ()
    """Likewise lines, each as x, y and z of its start and then of its end."""
    uncertain: Uncertain = Uncertain()
    """The errors of its inputs, for the error budget of a live model."""
    grids: Annotated[tuple[str, ...], Field(max_length=2)] = ()
    """The same design on one or two other meshes, each as a `source`, for the mesh's error."""
    forces: Forces = Forces()
    """How Cd and Cl are taken. What is absent comes from the case's forceCoeffs, if it has one."""
    members: Annotated[int, Field(ge=2, le=MAX_MEMBERS)] = DEFAULT_MEMBERS
    """Members that are solved. If not given, 3D flows and live models get designed ones."""
    flow_rate: Literal["published", "reference"] = "published"
    """Drive a cyclic flow as its case does, or at the flow rate of its reference."""
    discharge: PositiveFloat | None = None
    """The reference's flow rate per unit span, where the reference itself is not at hand."""
    family: str | None = None
    """Flows of one family are left out of training and calibration together."""
    challenge: str | None = None
    """The Closure Challenge test case that this flow is. No model may learn from it."""


class Rita(Keys):
    max_destruction: Annotated[float, Field(ge=0, le=1)] = 0.55
    """Upper bound on destruction / (production + destruction)."""
    min_intensity: Annotated[float, Field(ge=0, le=1)] = 0.12
    """Lower bound on the turbulent fraction of the kinetic energy."""
    min_vorticity: Annotated[float, Field(ge=0, le=1)] = 0.02
    """Lower bound on the vorticity Reynolds number, rescaled to [0, 1]."""


class Setting(Keys):
    model: str
    """A model of this config."""
    corrections: Annotated[tuple[CorrectionName, ...], Field(min_length=1)] = (
        "k_deficit",
        "b_delta",
    )
    """The corrections that are applied."""
    noise: Literal["correlated", "white", "none"] = "correlated"
    """The aleatoric field: correlated in space, independent in each cell, or left out."""
    correlation_length: tuple[PositiveFloat, PositiveFloat] | Literal["empirical"] = (0.355, 0.108)
    """Streamwise and wall-normal 1/e lengths in units of H, or those of the model's residuals."""
    gain: float = 1.0
    """Multiplies the corrections, for a study of sensitivity."""
    members: Annotated[int, Field(ge=2, le=MAX_MEMBERS)] | None = None
    """Size of this setting's ensembles, in place of each flow's own."""


class Study(Keys):
    flows: Annotated[tuple[str, ...], Field(min_length=1)]
    """Flows of this config."""
    settings: Annotated[tuple[str, ...], Field(min_length=1)]
    """Settings of this config. Each runs on every flow."""
    skip: tuple[tuple[str, str], ...] = ()
    """Pairs [flow, setting] to leave out."""
    title: str | None = None
    """Heading of the report. The default is the study's name."""
    figures: Literal["all", "main", "none"] = "all"
    """`main` draws only the solved flows, and only as PNG. `none` draws no flow."""
    kind: StudyKind = "predict"
    """As the command of that name. All but `predict` take one setting, of a live model."""
    minimise: Annotated[str, AfterValidator(checked_goal)] | None = None
    """The goal of `compare`: a quantity such as `dp`, `Cd` or `Fx@wing`."""
    maximise: Annotated[str, AfterValidator(checked_goal)] | None = None
    """Or one such as `Cpr` or `Cl`."""
    angles: tuple[Annotated[float, Field(ge=-MAX_ANGLE, le=MAX_ANGLE)], ...] = ()
    """Of a `polar`: the free stream's angles, in degrees from the flow's x axis."""

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """The (flow, setting) of each ensemble."""
        return [(f, s) for f in self.flows for s in self.settings if (f, s) not in self.skip]


class Convergence(Keys):
    tolerance: PositiveFloat = 1e-6
    """A solve by `newton`, or in 3D, stops when its error in the flow's scales is below this."""
    member_error: Annotated[float, Field(ge=0, le=0.1)] = 0.005
    """A member also stops when its error is this fraction of its distance from the centre."""
    member_error_3d: Annotated[float, Field(ge=0, le=0.1)] = 0.05
    """The same on a mesh more than one cell thick, where each member is dear."""
    design_error: Annotated[float, Field(ge=0, le=0.1)] = 0.03
    """The same for a designed solve of a live model, on a mesh one cell thick."""
    averaging_iterations: Annotated[int, Field(ge=0)] = 600
    """The longest run by which a designed solve is averaged further, if its error is large."""
    simple_tolerance: PositiveFloat = 1e-7
    """`simple` stops when all of OpenFOAM's initial residuals are below this."""
    simple_iterations: Annotated[int, Field(ge=1)] = 10_000
    """`simple` and `own` give up after this many iterations."""
    settling: Annotated[float, Field(gt=0, le=0.01)] = 1e-3
    """`own` stops when the change still to come in its answers is below this fraction of them."""
    settling_share: Annotated[float, Field(ge=0, le=0.1)] = 0.04
    """A corrected solve of `own` also stops at this fraction of what the correction changes."""
    inversion_tolerance: PositiveFloat = 1e-6
    """The inversion stops when log omega changes by less than this."""
    inversion_iterations: Annotated[int, Field(ge=1)] = 1_000
    """The inversion gives up after this many iterations."""
