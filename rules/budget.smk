# The errors beside the model's: of the inputs, of the mesh, and what is amiss with the set-up.

from eddyband.config.decisions import grids_of

with_grids = lambda pattern: lambda w: expand(
    pattern, flow=[w.flow, *grids_of(w.flow, CONFIG.flows[w.flow])]
)


rule check_request:
    """Refuse a probe, a line, an input or a grid that does not fit the case. It solves nothing."""
    input:
        case=paths.CASE,
        meshes=with_grids(paths.MESH),
    output:
        touch(paths.REQUEST_FITS),
    log:
        "results/logs/check_request/{flow}.log",
    priority: 3
    localrule: True
    resources:
        mem_mb=sized(300, 4),
    params:
        code=code("check_request"),
        flow=lambda w: keys(CONFIG.flows[w.flow], "source", "probes", "lines", "uncertain", "grids"),
    script:
        "../scripts/check_request.py"


rule inspect_case:
    """Find the mesh's poor cells, and the schemes of first order."""
    input:
        case=paths.BASELINE_CASE,
        mesh=paths.MESH,
    output:
        inspection=paths.INSPECTION,
    log:
        "results/logs/inspect_case/{flow}.log",
    localrule: True
    resources:
        mem_mb=sized(200, 1),
    params:
        code=code("inspect_case"),
    script:
        "../scripts/inspect_case.py"


rule vary_input:
    """Solve the centre again, with one input a sigma higher and a sigma lower."""
    input:
        model=live_model,
        case=paths.BASELINE_CASE,
        mesh=paths.MESH,
        centre=paths.CENTRE,
    output:
        varied=paths.VARIED,
    log:
        "results/logs/vary_input/{flow}/{setting}/{varied}.log",
    wildcard_constraints:
        setting=LIVE_SETTINGS,
    priority: 1
    threads: solver_ranks
    resources:
        **MPI,
        mem_mb=solver_memory,
        runtime=lambda w, attempt: 2 * solver_runtime(w, attempt),
    params:
        code=code("vary_input"),
        size=lambda w: CONFIG.flows[w.flow].uncertain.sizes[w.varied],
        gain=lambda w: CONFIG.settings[w.setting].gain,
        solver=CONFIG.solver,
        convergence=DESIGN_KEYS,
    script:
        "../scripts/vary_input.py"
