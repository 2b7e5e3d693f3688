# The ensemble of a live model. It ends in the same files as that of a frozen one.

from eddyband.model.shipped import identity, own_files

live_model = lambda w: paths.MODEL.format(model=CONFIG.settings[w.setting].model)


rule adopt_live_model:
    """Check a live model's file, and take it in as it is."""
    input:
        own=lambda w: own_files(CONFIG.models[w.model].file),
    output:
        model=paths.MODEL,
    log:
        "results/logs/adopt_live_model/{model}.log",
    wildcard_constraints:
        model=one_of([name for name, spec in CONFIG.models.items() if spec.file and is_live(spec)]),
    localrule: True
    params:
        model=lambda w: identity(CONFIG.models[w.model].file),
    script:
        "../scripts/adopt_live_model.py"


rule live_centre:
    """Converge the flow with the model's closure, from the baseline."""
    input:
        model=live_model,
        case=paths.BASELINE_CASE,
        baseline=paths.BASELINE,
    output:
        centre=paths.CENTRE,
    log:
        "results/logs/live_centre/{flow}/{setting}.log",
    wildcard_constraints:
        setting=LIVE_SETTINGS,
    priority: 1
    threads: solver_ranks
    resources:
        **MPI,
        mem_mb=solver_memory,
        runtime=solver_runtime,
    params:
        code=code("live_centre"),
        gain=lambda w: CONFIG.settings[w.setting].gain,
        solver=CONFIG.solver,
        convergence=DESIGN_KEYS,
    script:
        "../scripts/live_centre.py"


rule live_design:
    """Solve along each mode, and again where an answer bends. An interrupted try's solves are kept."""
    input:
        model=live_model,
        case=paths.BASELINE_CASE,
        mesh=paths.MESH,
        baseline=paths.BASELINE,
        summary=paths.CASE_SUMMARY,
        centre=paths.CENTRE,
    output:
        design=paths.DESIGN,
    log:
        "results/logs/live_design/{flow}/{setting}.log",
    wildcard_constraints:
        setting=LIVE_SETTINGS,
    priority: 1
    threads: lambda w: solver_ranks(w) * design_processes(w)
    resources:
        **MPI,
        mem_mb=lambda w, attempt: design_processes(w)
        * (solver_memory(w, attempt) + design_memory(w, attempt)),
        runtime=lambda w, attempt: DESIGNED_SOLVES * solver_runtime(w, attempt) // 4,
    params:
        code=code("live_design"),
        gain=lambda w: CONFIG.settings[w.setting].gain,
        solver=CONFIG.solver,
        convergence=DESIGN_KEYS,
    script:
        "../scripts/live_design.py"


rule live_members:
    """Converge a group of real members, each from the nearest designed solve."""
    input:
        case=paths.BASELINE_CASE,
        design=paths.DESIGN,
    output:
        group_file=paths.GROUP,
    log:
        "results/logs/live_members/{flow}/{setting}/{first}-{last}.log",
    wildcard_constraints:
        setting=LIVE_SETTINGS,
    threads: solver_ranks
    resources:
        **MPI,
        mem_mb=lambda w, attempt: solver_memory(w, attempt) + design_memory(w, attempt),
        runtime=solver_runtime,
    params:
        code=code("live_members"),
        seed=CONFIG.seed,
        solver=CONFIG.solver,
        convergence=SOLVE_KEYS,
    script:
        "../scripts/live_members.py"


rule live_statistics:
    """Take the mean and spread of the members, widen it by the misfit, and find where to measure."""
    input:
        groups=lambda w: member_groups(w) if CONFIG.sets_members(w.flow, w.setting) else [],
        design=paths.DESIGN,
        mesh=paths.MESH,
        baseline=paths.BASELINE,
        mask=paths.MASK,
        summary=paths.CASE_SUMMARY,
    output:
        statistics=paths.STATISTICS,
        band=paths.BAND,
        prediction=paths.LIVE_PREDICTION,
        suggestions=paths.SUGGESTIONS,
    log:
        "results/logs/live_statistics/{flow}/{setting}.log",
    wildcard_constraints:
        setting=LIVE_SETTINGS,
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda w, attempt: sized(200, 3)(w, attempt) + design_memory(w, attempt),
        runtime=sized(5, 0.05),
    params:
        code=code("live_statistics"),
        given=lambda w: keys(
            CONFIG.flows[w.flow], "length", "velocity", "probes", "lines", "forces"
        ),
        seed=CONFIG.seed,
        max_failed=CONFIG.max_failed,
    script:
        "../scripts/live_statistics.py"
