"""Where the workflow's own files are, and the name of every result.

A result's name is a pattern below the working folder. Rules use it as it is, with its wildcards,
and other code fills it with `format`. Users' scripts rely on these names, so they never change.
"""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
RESULTS = "results"
#: What all studies share under results/. A study's own folder stands beside these.
SHARED_FOLDERS = ("flows", "models", "predictions", "ensembles", "logs", "shipped")

FLOW = RESULTS + "/flows/{flow}"
CASE = FLOW + "/case"
CASE_SUMMARY = FLOW + "/case.json"
MESH = FLOW + "/mesh.npz"
REFERENCE = FLOW + "/reference.npz"
BASELINE_CASE = FLOW + "/baseline"
BASELINE = FLOW + "/baseline.npz"
#: The solution with the turbulence model that SST has replaced.
OWN_MODEL = FLOW + "/own_model.npz"
#: What is amiss with its mesh and its schemes.
INSPECTION = FLOW + "/inspection.npz"
#: Says that its probes, lines, uncertain inputs and grids fit it.
REQUEST_FITS = FLOW + "/request.done"
MASK = FLOW + "/mask.npz"
FEATURES = FLOW + "/features_{feature_set}.npz"
INVERSION = FLOW + "/inversion.npz"
BEST_POSSIBLE = FLOW + "/best_possible/{region}/{corrections}.npz"

#: Of a flow that is one angle of a polar.
POLAR_STEP = FLOW + "/polar/step.npz"
POLAR_CASE = FLOW + "/polar/case"
POLAR_RETURN = FLOW + "/polar/return.npz"
POLAR_DONE = FLOW + "/polar/done"

MODEL = RESULTS + "/models/{model}/model.npz"
FIT = RESULTS + "/models/{model}/fit.npz"
CALIBRATED_MODEL = RESULTS + "/models/{model}/calibrated.npz"
MODEL_WITHOUT = RESULTS + "/models/{model}/without/{family}.npz"
CALIBRATED_MODEL_WITHOUT = RESULTS + "/models/{model}/without/{family}/calibrated.npz"
ROUND_MODEL = RESULTS + "/models/{model}/rounds/{round}/model.npz"
LINEAR_MAP = RESULTS + "/models/{model}/rounds/{round}/maps/{flow}.npz"
LEFT_OUT_MAP = RESULTS + "/models/{model}/left_out/{flow}/map.npz"
LEFT_OUT_PREDICTION = RESULTS + "/models/{model}/left_out/{flow}/prediction.npz"
LEFT_OUT_SOLVE = RESULTS + "/models/{model}/left_out/{flow}/solve.npz"
LEFT_OUT_TABLE = RESULTS + "/models/{model}/left_out.csv"
LEFT_OUT_DIFFERENCES = RESULTS + "/models/{model}/left_out_differences.csv"
LIVE_ROUND = RESULTS + "/models/{model}/closure/{round}/model.npz"
LIVE_MAP = RESULTS + "/models/{model}/closure/{round}/maps/{flow}.npz"
BLIND_SOLVES = RESULTS + "/models/{model}/left_out/{flow}/solves.npz"
LIVE_LEFT_OUT = RESULTS + "/models/{model}/left_out/{flow}/errors.npz"
SHIPPED_MODEL = RESULTS + "/shipped/{name}.npz"
SHIPPED_CARD = RESULTS + "/shipped/{name}.md"
PREDICTIONS = RESULTS + "/predictions"
PREDICTION = PREDICTIONS + "/{flow}/{model}.npz"

ENSEMBLE = RESULTS + "/ensembles/{flow}/{setting}"
SAMPLES = ENSEMBLE + "/samples/{first}.npz"
CENTRE = ENSEMBLE + "/centre.npz"
VARIED = ENSEMBLE + "/inputs/{varied}.npz"
MEAN_CORRECTION = ENSEMBLE + "/mean_correction.npz"
GROUP = ENSEMBLE + "/groups/{first}-{last}.json"
STATISTICS = ENSEMBLE + "/statistics.npz"
BAND = ENSEMBLE + "/band.npz"
DESIGN = ENSEMBLE + "/design.npz"
DESIGNING = ".designing"  #: beside it, with its solves so far
#: A live model's correction is known only from its solutions, so each setting has its own.
LIVE_PREDICTION = ENSEMBLE + "/prediction.npz"
SUGGESTIONS = ENSEMBLE + "/measure_next.npz"
ENSEMBLE_CASE = ENSEMBLE + "/case"

STUDY = RESULTS + "/{study}"
TABLE = STUDY + "/tables/{table}.csv"
SUMMARY_MARKDOWN = STUDY + "/tables/summary.md"
SUMMARY_LATEX = STUDY + "/tables/summary.tex"
CHALLENGE_FILES = STUDY + "/challenge"
FLOW_FIGURES = STUDY + "/figures/flows/{flow}"
STUDY_FIGURES = STUDY + "/figures/study"
TAUGHT_MODEL = STUDY + "/model.npz"
DECISION = STUDY + "/decision.json"
DECISION_FIGURES = STUDY + "/figures/decision"
REPORT = STUDY + "/report.html"
PROVENANCE = STUDY + "/provenance.json"
SWEEP_TABLE = RESULTS + "/sweep/tables/sweep.csv"
SWEEP_SUMMARY = RESULTS + "/sweep/tables/sweep.md"

#: Fixed, so that neither regrouping nor a larger ensemble touches an existing file.
SAMPLES_PER_FILE = 50


def samples_file(member: int) -> str:
    """The file with a member's correction, below its ensemble's folder."""
    return f"samples/{member - member % SAMPLES_PER_FILE:04d}.npz"


def member_file(member: int) -> str:
    """The file with a member's solution, below its ensemble's folder."""
    return f"members/{member:04d}.npz"


def group_files(members: int, per_job: int) -> list[str]:
    """The file of each job of an ensemble, below its folder."""
    return [
        f"groups/{first:04d}-{min(first + per_job, members) - 1:04d}.json"
        for first in range(0, members, per_job)
    ]


def workflow_root() -> Path:
    """The folder with Snakefile, rules/, scripts/, config/, profiles/, cases/ and envs/.

    A wheel carries them inside the package; in a checkout they lie beside src/.
    """
    packaged = PACKAGE / "workflow"
    return packaged if packaged.is_dir() else PACKAGE.parents[1]


def published_file() -> Path:
    """The paper's figures."""
    return workflow_root() / "config/published.yaml"
