"""Which of a case's function objects its copy keeps, and when they write."""

from eddyband.foam.own.guard import Guard
from eddyband.foam.reading.entries import Entries, Entry, switch, text
from eddyband.foam.writer import lines

#: They write numbers alone.
_SERIES = (
    *("forces", "forceCoeffs", "probes", "patchProbes", "boundaryProbes", "surfaceFieldValue"),
    *("volFieldValue", "fieldValueDelta", "multiFieldValue", "fieldMinMax", "fluxSummary"),
)
#: They compute a field, which a series may need.
_FIELDS = (
    *("yPlus", "wallShearStress", "wallHeatFlux", "heatTransferCoeff", "pressure", "MachNo"),
    *("mag", "magSqr", "components", "grad", "div", "curl", "vorticity", "enstrophy", "Q"),
    *("Lambda2", "CourantNo", "PecletNo", "turbulenceFields", "derivedFields", "flowType", "flux"),
    *("add", "subtract", "multiply", "log", "pow", "reference", "readFields", "momentum"),
    *("zeroGradient", "nearWallFields", "surfaceInterpolate", "limitFields", "age", "comfort"),
    *("fieldCoordinateSystemTransform", "cylindrical", "ddt", "divide", "power", "reconstruct"),
    *("scale", "shearStress", "totalEnthalpy", "tr", "turbulenceIntensity", "uniform", "volField"),
    "wallHeatTransferCoeff",
)
TRANSPORT = ("scalarTransport", "energyTransport")
#: They only write files for a person, or stop the run. None of that has a band.
_LEFT_OUT = (
    *("streamLine", "wallBoundedStreamLine", "surfaces", "sets", "vtkWrite", "ensightWrite"),
    *("runTimePostProcessing", "writeObjects", "writeDictionary", "streamFunction", "histogram"),
    *("writeCellCentres", "writeCellVolumes", "fieldAverage", "valueAverage", "blendingFactor"),
    *("residuals", "solverInfo", "continuityError", "timeInfo", "processorField"),
    *("runTimeControl", "abort", "stopAtFile", "stopAtClockTime", "stopAtTimeStep", "time"),
    *("streamlines", "layerAverage", "cutLayerAverage", "patchCutLayerAverage", "writeVTK"),
    *("timeStep", "userTimeStep", "setTimeStep", "setWriteInterval", "checkMesh", "removeObjects"),
)
_AT_THE_END = ("writeTime", "outputTime")
_CONTROLS = ("writeControl", "outputControl", "writeInterval", "outputInterval")
#: Each run has times of its own, and a body's bins would hide its forces.
_DROPPED = (*_CONTROLS, "timeStart", "timeEnd", "startTime", "endTime", "writeTimes", "binData")


def kept_functions(functions: Entries, guard: Guard) -> Entries:
    """Each writes in the last iteration. A series that may is written in all."""
    kept: Entries = {}
    for name, entries in functions.items():
        if name == "libs":
            kept[name] = entries
        if not isinstance(entries, dict) or not switch(entries, "enabled", True):
            continue
        kind = text(entries, "type")
        if kind == "surfaces" and "store" in "".join(lines(entries)):
            kept[name] = _only_stored(entries)
        if not kind or kind in _LEFT_OUT:
            continue
        if kind not in (*_SERIES, *_FIELDS, *TRANSPORT):
            guard.ask_consent(f"the function object '{name}' is a {kind}, which may run or write")
        is_rare = text(entries, *_CONTROLS[:2]) in _AT_THE_END
        is_dense = kind in _SERIES and not is_rare and not switch(entries, "writeFields", False)
        own = {key: entry for key, entry in entries.items() if key not in _DROPPED}
        kept[name] = own | {"writeControl": ("timeStep" if is_dense else "writeTime",)}
    return kept


def _only_stored(surfaces: Entries) -> Entries:
    """A series may be taken on surfaces that are kept in memory. They are written nowhere."""

    def unwritten(entries: Entries) -> Entries:
        inner = {k: unwritten(e) if isinstance(e, dict) else e for k, e in entries.items()}
        return {key: entry for key, entry in inner.items() if key != "surfaceFormat"}

    control = "none" if switch(surfaces, "sampleOnExecute", False) else "timeStep"
    own = {key: entry for key, entry in unwritten(surfaces).items() if key not in _DROPPED}
    return own | {"surfaceFormat": ("none",), "writeControl": (control,)}


def without_field(functions: Entries, field: str) -> Entries:
    """A series whose header names a field that is gone would lose the names of all its columns."""

    def without(entries: Entry) -> Entry:
        if not isinstance(entries, dict) or not isinstance(entries.get("fields"), tuple):
            return entries
        words = (word for word in entries["fields"] if isinstance(word, str))
        return entries | {"fields": tuple(w for w in words if w != field and not w.isdecimal())}

    return {name: without(entries) for name, entries in functions.items()}


def series_among(functions: Entries) -> list[str]:
    """The names of those that should each give a time series."""
    return [
        n for n, of in functions.items() if isinstance(of, dict) and text(of, "type") in _SERIES
    ]
