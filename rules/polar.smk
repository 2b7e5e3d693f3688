# The angles of a polar. Each is a flow of its own, whose baseline and centre come from its neighbour.

from eddyband.config.decisions import parts_of_flow

of_unturned = lambda pattern: lambda w: pattern.format(flow=parts_of_flow(w.flow)[0])
polar_setting = lambda w: CONFIG.settings[polar_plan.setting_of(CONFIG, w.flow)]
polar_model = lambda w: paths.MODEL.format(model=polar_setting(w).model)


ruleorder: adopt_swept_baseline > import_case
ruleorder: adopt_swept_baseline > geometry
ruleorder: adopt_swept_baseline > baseline
ruleorder: adopt_swept_centre > live_centre


checkpoint sweep_to_angle:
    """Turn the free stream, and converge SST and the closure. An angle may have no solution."""
    input:
        model=polar_model,
        case=of_unturned(paths.CASE),
        mesh=of_unturned(paths.MESH),
        inwards=lambda w: expand(paths.POLAR_STEP, flow=polar_plan.inwards(CONFIG, w.flow)),
    output:
        step=paths.POLAR_STEP,
        case=directory(paths.POLAR_CASE),
    log:
        "results/logs/sweep_to_angle/{flow}.log",
    wildcard_constraints:
        flow=one_of(TURNED),
    priority: 2
    threads: solver_ranks
    resources:
        **MPI,
        mem_mb=solver_memory,
        runtime=lambda w, attempt: 2 * solver_runtime(w, attempt),
    params:
        code=code("sweep_to_angle"),
        angle=lambda w: parts_of_flow(w.flow)[2],
        gain=lambda w: polar_setting(w).gain,
        solver=CONFIG.solver,
        convergence=SOLVE_KEYS,
    script:
        "../scripts/sweep_to_angle.py"


rule sweep_back:
    """Converge the closure again from the next larger angle, which shows any hysteresis."""
    input:
        model=polar_model,
        case=paths.POLAR_CASE,
        step=paths.POLAR_STEP,
        mesh=of_unturned(paths.MESH),
        outwards=lambda w: expand(paths.POLAR_RETURN, flow=polar_plan.outwards(CONFIG, w.flow)),
    output:
        back=paths.POLAR_RETURN,
    log:
        "results/logs/sweep_back/{flow}.log",
    wildcard_constraints:
        flow=one_of(TURNED),
    priority: 2
    threads: solver_ranks
    resources:
        **MPI,
        mem_mb=solver_memory,
        runtime=solver_runtime,
    params:
        code=code("sweep_back"),
        gain=lambda w: polar_setting(w).gain,
        solver=CONFIG.solver,
        convergence=SOLVE_KEYS,
    script:
        "../scripts/sweep_back.py"


rule adopt_swept_baseline:
    """Give an angle the files that any flow has after its baseline."""
    input:
        case=paths.POLAR_CASE,
        step=paths.POLAR_STEP,
        mesh=of_unturned(paths.MESH),
        summary=of_unturned(paths.CASE_SUMMARY),
    output:
        case=directory(paths.BASELINE_CASE),
        baseline=paths.BASELINE,
        mesh=paths.MESH,
        summary=paths.CASE_SUMMARY,
    log:
        "results/logs/adopt_swept_baseline/{flow}.log",
    wildcard_constraints:
        flow=one_of(TURNED),
    localrule: True
    params:
        code=code("adopt_swept_baseline"),
    script:
        "../scripts/adopt_swept_baseline.py"


rule adopt_swept_centre:
    input:
        step=paths.POLAR_STEP,
    output:
        centre=paths.CENTRE,
    log:
        "results/logs/adopt_swept_centre/{flow}/{setting}.log",
    wildcard_constraints:
        flow=one_of(TURNED),
    localrule: True
    params:
        code=code("adopt_swept_centre"),
    script:
        "../scripts/adopt_swept_centre.py"


rule finish_angle:
    """Let an angle's ensemble start while the sweep goes on."""
    input:
        statistics_unless_gap,
    output:
        touch(paths.POLAR_DONE),
    wildcard_constraints:
        flow=one_of(TURNED),
    localrule: True
