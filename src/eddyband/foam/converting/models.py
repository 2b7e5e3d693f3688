"""The turbulence models that can be converted, by the field that sets their scale."""

from pathlib import Path

from eddyband.foam.reading import files
from eddyband.foam.reading.entries import section, switch, text
from eddyband.foam.reading.lenient import LenientReader

SST, TRANSITIONAL = "kOmegaSST", "kOmegaSSTLM"
WITH_STRESSES = ("LRR", "SSG", "EBRSM")
_WITH_EPSILON = (
    *("kEpsilon", "RNGkEpsilon", "realizableKE", "buoyantKEpsilon", "LaunderSharmaKE"),
    *("LamBremhorstKE", "LienCubicKE", "LienLeschziner", "ShihQuadraticKE", "qZeta", "v2f"),
    *("kEpsilonPhitF", "kEpsilonLopesdaCosta", *WITH_STRESSES),
)
SCALE_FIELDS = {
    **dict.fromkeys(_WITH_EPSILON, "epsilon"),
    **dict.fromkeys(("kOmega", "kOmega2006", "kOmegaSSTSAS", "GEKO", "kkLOmega"), "omega"),
    "SpalartAllmaras": "nuTilda",
}


def turbulence_model(case: Path) -> str:
    """Nothing, unless the case is RANS and has its turbulence on. No code in it is run."""
    name = next((name for name in files.TURBULENCE if files.existing(case, name, orig=True)), None)
    entries = LenientReader(case).resolvable(name) if name else {}
    ras = section(entries, "RAS")
    is_rans = text(entries, "simulationType") == "RAS" and switch(ras, "turbulence", True)
    return text(ras, "RASModel", "model") if is_rans else ""


def own_model(case: Path) -> str:
    """The case's turbulence model, if it is one that is converted."""
    return model if (model := turbulence_model(case)) in SCALE_FIELDS else ""
