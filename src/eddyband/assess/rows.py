"""The tables' columns, and their form as CSV files."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from eddyband.atomic import whole

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

_COLUMNS = {
    "apriori": "setting flow quantity r2 cover1 cover2 in_training epistemic_cover1 "
    "epistemic_cover2 rmse width cells hf_label",
    "coverage": "setting flow reference region quantity band cover1 cover2 width members crps "
    "sharpness cells hf_label",
    "rmse": "setting flow region quantity rmse baseline_rmse best_possible_rmse cells hf_label",
    "members": "setting flow member status solver iterations residual seconds cause route",
    "flow_features": "setting flow quantity mean std baseline hf best_possible calibrated_std "
    "members length hf_label magnification low high",
    "answers": "setting flow label baseline mean sigma band hf members hf_label checked "
    "sigma_high low high own iteration_error",
    "monitors": "setting flow name column baseline mean sigma low high",
    "trust": "setting flow verdict sentence members converged averaged failed averaging_error "
    "spread design magnification checked designed_solves interpolation_error",
    "regimes": "setting flow regime odds quantity mean",
    "measure_next": "setting flow quantity rank measure x y z sigma_after sigma label",
    "forces": "setting flow patch quantity mean std calibrated_std baseline hf members hf_label "
    "magnification low high",
    "separations": "setting flow patch wall bubble quantity mean std baseline members mean_xc "
    "std_xc baseline_xc calibrated_std calibrated_std_xc magnification low high",
    "walls": "setting flow patch wall x y z s x_over_H x_over_c Cf Cf_std Cf_baseline Cp Cp_std "
    "Cp_baseline Cf_calibrated_std Cp_calibrated_std magnification q q_std q_baseline T T_baseline",
    "probes": "setting flow probe x y z quantity mean std calibrated_std baseline hf hf_label "
    "magnification low high",
    "quantities": "setting flow place quantity baseline mean sigma low high",
    "lines": "setting flow line quantity s x y z baseline mean sigma",
    "budget": "setting flow quantity source sigma share label",
    "grids": "setting flow quantity order extrapolated gci gci_absolute convergence value grid1 "
    "grid2 size1 size2 baseline_order baseline_extrapolated baseline_gci baseline_gci_absolute "
    "baseline_convergence baseline_value baseline_grid1 baseline_grid2 label",
    "validation": "setting flow quantity x y z measured mean error u_num u_input u_measured u_val "
    "sigma baseline baseline_error baseline_u_num baseline_u_val",
    "validation_sums": "setting flow quantity points error u_num u_input u_measured u_val sigma "
    "explained held baseline_error baseline_u_num baseline_u_val baseline_explained has_grids",
    "cautions": "flow kind share sentence",
    "widths": "setting flow region quantity band width members model corrections gain noise "
    "length_x length_y empirical",
    "novelty": "setting flow in_training outside_training outside_training_full new mostly_new "
    "novelty k_correlation Ux_correlation hf_label",
    "novelty_error": "setting flow quantity bin novelty scaled_rmse cells hf_label",
    "flows": "flow title source cells mask_cells length velocity reynolds domain_x domain_y "
    "steepest_slope periodic flow_rate synthetic hf_label kind chord area drag_direction "
    "lift_direction force_patches baseline_route density own_model",
    "inversion": "flow iterations negative_k unrealizable unsettled k_deficit_median "
    "k_deficit_p95 b_delta_median b_delta_p95 hf_label",
    "basis": "flow tensors r2 hf_label",
    "training": "model training_flows synthetic output metric value trained_here",
    "stage_change": "flow region quantity before after rmse_change cover1_before cover1_after "
    "hf_label",
    "screening": "setting flow region quantity noise length_x length_y empirical width "
    "relative_width members",
    "left_out": "model flow family quantity rmse baseline_rmse novelty cover1 cover2 width change",
    "measured": "setting flow region quantity x_over_H y_over_H baseline mean std calibrated_std "
    "hf hf_label magnification",
    "baselines": "flow against quantity baseline expected rms",
    "challenge": "flow flow_rate score baseline_score setting case",
}
#: The tables of each kind of decision.
_OF_DECISIONS = {
    "comparison": "case against quantity baseline mean sigma low high p_lower p_best",
    "polar": "angle quantity baseline mean sigma low high hf status",
    "polar_members": "member angle Cl Cd Cm",
    "stall": "quantity baseline mean sigma low high hf reached",
    "fit": "table quantity x y z measured error baseline before sigma_before after sigma_after "
    "left_out status",
}
#: The column of each band's sigma.
SIGMA_COLUMNS = {"ensemble": "std", "calibrated": "calibrated_std"}
COLUMNS = {table: columns.split() for table, columns in (_COLUMNS | _OF_DECISIONS).items()}
#: Every study has these, if only as a header. The other two need a flow of their kind.
TABLES = tuple(table for table in _COLUMNS if table not in ("baselines", "challenge"))

# Free text, which stays text even if it reads as a number.
_TEXT = (
    *("setting", "flow", "model", "before", "after", "training_flows", "family"),
    *("title", "source", "cause", "hf_label", "patch", "wall", "label", "sentence"),
    *("drag_direction", "lift_direction", "force_patches", "against", "case", "table"),
    *("name", "column", "own_model", "place"),
)
# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA = re.compile(r"^(?=[-=+@\t\r'])")
_QUOTED = re.compile(r'[",\r\n]')
_DIGITS = 6


def as_frame(table: str, rows: Iterable[Row]) -> "pd.DataFrame":
    import pandas as pd  # the Snakefile reads TABLES, and must start fast

    rows = list(rows)
    if table in ("measured", "validation") and rows:  # whose values are arrays
        blocks = (pd.DataFrame(row).reindex(columns=COLUMNS[table]) for row in rows)
        return pd.concat(blocks, ignore_index=True)
    return pd.DataFrame(rows, columns=COLUMNS[table])


def write_table(frame: "pd.DataFrame", path: str | Path) -> None:
    """A value that does not exist is left empty."""
    columns = [_cells(frame[name], name in _TEXT) for name in frame]
    lines = map(",".join, [tuple(frame.columns), *zip(*columns, strict=True)])
    with whole(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _cells(column: "pd.Series[Any]", is_text: bool) -> list[str]:
    """As CSV has them. `to_csv` takes seconds for the points of a PIV field."""
    codes, values = column.factorize()
    if column.dtype.kind == "f":
        # A large value keeps its decimals: a position far from the origin, or an absolute pressure.
        digits = np.clip(_DIGITS + np.log10(np.abs(values) + 0.5), _DIGITS, 15).astype(int)
        pairs = chain.from_iterable(zip(digits.tolist(), values.tolist(), strict=True))
        texts = ("%.*g " * len(values) % tuple(pairs)).split()
    else:
        texts = [_FORMULA.sub("'", str(value)) if is_text else str(value) for value in values]
        texts = ['"{}"'.format(t.replace('"', '""')) if _QUOTED.search(t) else t for t in texts]
    return list(np.array([*texts, ""], object)[codes])


def read_tables(paths: Iterable[str | Path]) -> "dict[str, pd.DataFrame]":
    """Each table under the stem of its file. Empty text is "", and an empty number NaN."""
    import pandas as pd

    texts: Mapping[Any, Any] = dict.fromkeys(_TEXT, lambda text: text.removeprefix("'"))
    tables = {}
    for path in map(Path, paths):
        table = pd.read_csv(path, converters=texts, keep_default_na=False, na_values=[""])
        for column in table.columns.intersection(list(_TEXT)):
            table[column] = table[column].astype("str").where(table[column].notna(), "")
        tables[path.stem] = table
    return tables
