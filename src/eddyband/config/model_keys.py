"""The config keys of a model."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from eddyband.config.keys import Keys

FeatureSetName = Literal["invariants", "general"]
Region = Literal["rita", "gate"]
Loss = Literal["gaussian", "huber"]
ModelKind = Literal["frozen", "live"]

_LIVE_KEYS = {
    "kind",
    "file",
    "train",
    "calibrate",
    "families",
    "series",
    "seed",
    "rounds",
    "misses",
}


class Recipe(Keys):
    """How a model is trained. The defaults are the paper's."""

    seed: Annotated[int, Field(ge=0)] = 0
    """Seeds the split, the initial weights and the training noise."""
    features: FeatureSetName = "invariants"
    """The paper's five invariants, or the bounded `general` set."""
    nut_percentile: Annotated[float, Field(ge=50, le=100)] = 100.0
    """The `invariants` rescale nut/nu by this percentile of a flow's cells, and cap it at 1."""
    region: Region = "rita"
    """Where the model learns and corrects: the RITA mask, or everywhere through a smooth gate."""
    loss: Loss = "gaussian"
    """`gaussian` on R and the basis coefficients, or `huber` on R/epsilon and the stress itself."""
    scaling: Literal["std", "zscore"] = "std"
    """Divide each feature by its standard deviation, or also subtract its mean."""
    basis: Annotated[tuple[Literal[1, 2, 3, 4], ...], Field(min_length=1)] = (1, 2, 3)
    """Which of Pope's tensors T1 to T4 carry the anisotropy correction."""
    prior_std: PositiveFloat = 1.0
    """Starting value of the weights' prior standard deviation, which is then learned."""
    weight_decay: NonNegativeFloat = 0.0
    """Adam's L2 penalty on the weight means."""
    sigma_prior_weight: NonNegativeFloat = 0.5
    """Weight of the Gamma(2, 10) prior on the aleatoric sigma."""
    pretrain_steps: Annotated[int, Field(ge=1)] = 10_000
    """Steps of deterministic pretraining."""
    steps: Annotated[int, Field(ge=1)] = 40_000
    """Steps on the evidence lower bound."""
    batch: Annotated[int, Field(ge=16)] | None = None
    """Cells per step, with a learning rate that decays. The default is all, at a constant rate."""
    committee: Annotated[int, Field(ge=1, le=100)] = 1
    """Networks per correction, each from its own start. A member draws one of them."""
    hold_back: bool = False
    """Add less mixing than was learned, and fade out where the flow is unlike the training data."""
    shield: bool = False
    """Keep SST's answer in attached equilibrium flow. It can be put on a `file` as well."""


class ModelSpec(Recipe):
    kind: ModelKind = "frozen"
    """What `train` learns: fixed fields, or a closure in the solver. A `file` knows its own."""
    train: tuple[str, ...] = ()
    """The flows to learn from."""
    calibrate: tuple[str, ...] = ()
    """Flows on which to measure the error of transfer, each with its family left out."""
    families: dict[str, tuple[str, ...]] = Field(default={})
    """Of a live model: under a new name, families that are to count, and be left out, as one."""
    series: dict[str, tuple[str, ...]] = Field(default={})
    """Of a live model: flows of `calibrate` that differ as designs do. They size `compare`."""
    misses: dict[str, str] = Field(default={})
    """Of a live model: by a trait such as `a 3D mesh`, what `Trust` says that tests found."""
    file: str | None = None
    """A trained model, used as it is: a path, or `general`, `general_v1`, `stage2`, `live`."""
    start: str | None = None
    """A model of this config. With it, `train` refines that model through the solver."""
    rounds: Annotated[int, Field(ge=1, le=20)] = 4
    """With `start` or `kind: live`: how often each flow is solved, and the weights are fitted."""
    misfit: PositiveFloat = 0.25
    """With `start`: an observation's allowed miss over SST's error. More stays nearer `start`."""

    @property
    def recipe(self) -> dict[str, Any]:
        """The keys that training depends on, as plain values."""
        return self.model_dump(mode="json", include=set(Recipe.model_fields))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.train) == bool(self.file):
            raise ValueError("give either `train`, the flows to learn from, or `file`")
        if self.file and self.calibrate:
            raise ValueError("a `file` is used as it is: remove `calibrate`, or train the model")
        if self.kind == "live":
            self.check_as_live()
        else:
            self._check_start()
        if self.nut_percentile < 100 and (self.file or self.features != "invariants"):
            raise ValueError(
                "`nut_percentile` acts only in training with `features: invariants`: remove it"
            )
        for key in ("basis", "train", "calibrate"):
            if len(set(getattr(self, key))) < len(getattr(self, key)):
                raise ValueError(f"`{key}` names an entry twice")
        return self

    def check_as_live(self) -> None:
        """Raise a ValueError for a key that a live model has no use for."""
        if idle := self.changed - _LIVE_KEYS:
            raise ValueError(f"`{min(idle)}` acts only on a frozen model, and this one is live")
        if stray := {flow for flows in self.series.values() for flow in flows} - {*self.calibrate}:
            raise ValueError(f"{min(stray)} of `series` must be among `calibrate` too")
        if self.rounds < 2:
            raise ValueError("a live model needs `rounds` of 2 or more: the first places kernels")

    def _check_start(self) -> None:
        changed = self.changed
        if idle := changed & {"families", "series", "misses"}:
            raise ValueError(f"`{min(idle)}` acts only with `kind: live`: add that, or remove it")
        if not self.start:
            if idle := changed & {"rounds", "misfit"}:
                raise ValueError(f"`{min(idle)}` acts only with `start`: add that, or remove it")
        elif self.file:
            raise ValueError("`start` goes with `train`: give the `file` an entry of its own")
        elif idle := changed & Recipe.model_fields.keys() - {"seed", "shield"}:
            raise ValueError(f"`{min(idle)}` is decided by the model in `start`: remove it here")
