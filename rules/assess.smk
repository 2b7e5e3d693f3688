# From members to statistics, scores and tables.

from eddyband.dag.study_plan import Planner
from eddyband.assess.rows import TABLES

is_converted = lambda flow: flow not in TURNED and bool(ORIGINS[flow].own_model)
PLAN = Planner(CONFIG, can_invert, lambda *pair: best_possible(*pair), is_gap, is_converted)
study_flows = lambda wildcards: PLAN.names(wildcards.study)


rule statistics:
    """Take the mean and spread of the members: fields, forces, separations and probes."""
    input:
        groups=lambda wildcards: member_groups(wildcards),
        centre=paths.CENTRE,
        mesh=paths.MESH,
        baseline=paths.BASELINE,
        summary=paths.CASE_SUMMARY,
    output:
        statistics=paths.STATISTICS,
    log:
        "results/logs/statistics/{flow}/{setting}.log",
    wildcard_constraints:
        setting=FROZEN_SETTINGS,
    localrule: True
    threads: 1
    resources:
        mem_mb=sized(200, 2.5),
        runtime=sized(5, 0.05),
    params:
        code=code("ensemble_statistics"),
        given=lambda wildcards: keys(
            CONFIG.flows[wildcards.flow], "velocity", "probes", "lines", "forces"
        ),
        max_failed=CONFIG.max_failed,
        designed=designed,
    script:
        "../scripts/ensemble_statistics.py"


rule ensemble_case:
    """Write an ensemble's mean and spread as a case that ParaView opens."""
    input:
        baseline=paths.BASELINE_CASE,
        state=paths.BASELINE,
        mesh=paths.MESH,
        summary=paths.CASE_SUMMARY,
        mask=paths.MASK,
        statistics=paths.STATISTICS,
        prediction=lambda wildcards: PLAN.ensemble(**wildcards).files["prediction"],
        band=lambda wildcards: PLAN.ensemble(**wildcards).files.get("band", []),
    output:
        case=directory(paths.ENSEMBLE_CASE),
    log:
        "results/logs/ensemble_case/{flow}/{setting}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=sized(200, 3),
        runtime=sized(5, 0.01),
    params:
        code=code("ensemble_case"),
        given=lambda wildcards: keys(CONFIG.flows[wildcards.flow], "velocity"),
    script:
        "../scripts/ensemble_case.py"


rule tables:
    """Score every ensemble of a study, and write the tidy tables."""
    input:
        results=lambda wildcards: PLAN.inputs(wildcards.study),
        requests=lambda wildcards: PLAN.requests(wildcards.study),
        left_out=lambda wildcards: list(PLAN.left_out(wildcards.study).values()),
    output:
        **{
            table: report(
                paths.TABLE.format(study="{study}", table=table),
                category="{study}",
                subcategory="Tables",
            )
            for table in TABLES
        },
    log:
        "results/logs/tables/{study}.log",
    priority: 1
    localrule: True
    threads: 1
    resources:
        mem_mb=sized(300, 2, study_flows),
        runtime=sized(5, 0.01, study_flows),
    params:
        code=code("tables"),
        left_out=lambda wildcards: PLAN.left_out(wildcards.study),
        flows=lambda wildcards: PLAN.flows(wildcards.study),
    script:
        "../scripts/tables.py"


rule challenge_scores:
    """Score a study's Closure Challenge cases, and write their prediction files."""
    input:
        lambda wildcards: PLAN.inputs(wildcards.study, PLAN.challenged(wildcards.study)),
    output:
        table=report(
            paths.TABLE.format(study="{study}", table="challenge"),
            category="{study}",
            subcategory="Tables",
        ),
        predictions=directory(paths.CHALLENGE_FILES),
    log:
        "results/logs/challenge_scores/{study}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=sized(300, 2, study_flows),
        runtime=5,
    params:
        code=code("challenge_scores"),
        flows=lambda wildcards: PLAN.flows(wildcards.study, PLAN.challenged(wildcards.study)),
    script:
        "../scripts/challenge_scores.py"


rule baseline_checks:
    """Check the validation flows' baselines against their inflow and NASA's SST, with no model."""
    input:
        lambda w: [file for flow in PLAN.checked(w.study) for file in flow["files"].values()],
    output:
        table=report(
            paths.TABLE.format(study="{study}", table="baselines"),
            category="{study}",
            subcategory="Tables",
        ),
    log:
        "results/logs/baseline_checks/{study}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=sized(300, 2, study_flows),
        runtime=5,
    params:
        code=code("baseline_checks"),
        flows=lambda wildcards: PLAN.checked(wildcards.study),
        data=CONFIG.data,
    script:
        "../scripts/baseline_checks.py"
