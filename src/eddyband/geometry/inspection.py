"""What is amiss with a case's mesh and its schemes."""

from dataclasses import dataclass

from eddyband.record import Record

#: checkMesh's limits: the non-orthogonality in degrees, and the skewness.
NON_ORTHOGONAL, SKEWED = 70.0, 4.0


@dataclass(frozen=True, eq=False)
class Inspection(Record):
    non_orthogonal: float = 0.0  #: the share of the cells with such a face
    skewed: float = 0.0
    first_order: tuple[str, ...] = ()  #: the fields that are convected by upwind

    @property
    def smears_velocity(self) -> bool:
        return bool({"U", "Urel"} & set(self.first_order))
