# The mesh, the converged SST solution, and the corrections that a reference calls for.


rule geometry:
    """Read the mesh into arrays, and find the flow's own axes."""
    input:
        case=paths.CASE,
    output:
        mesh=paths.MESH,
    log:
        "results/logs/geometry/{flow}.log",
    localrule: True
    resources:
        mem_mb=sized(200, 2),
    params:
        code=code("geometry"),
    script:
        "../scripts/geometry.py"


rule baseline:
    """Converge the uncorrected k-omega SST solution."""
    input:
        case=paths.CASE,
        mesh=paths.MESH,
        reference=flow_rate_reference,
    output:
        case=directory(paths.BASELINE_CASE),
        baseline=paths.BASELINE,
    log:
        "results/logs/baseline/{flow}.log",
    priority: 1
    threads: solver_ranks
    resources:
        **MPI,
        mem_mb=solver_memory,
        runtime=solver_runtime,
    params:
        code=code("baseline"),
        flow=lambda w: keys(CONFIG.flows[w.flow], "flow_rate", "discharge"),
        convergence=SOLVE_KEYS,
    script:
        "../scripts/baseline.py"


rule invert:
    """Find the k deficit and bDelta that make the reference a solution."""
    input:
        case=paths.BASELINE_CASE,
        mesh=paths.MESH,
        baseline=paths.BASELINE,
        reference=paths.REFERENCE,
    output:
        inversion=paths.INVERSION,
    log:
        "results/logs/invert/{flow}.log",
    threads: 1
    resources:
        mem_mb=sized(600, 6),
        runtime=sized(5, 0.2),
    params:
        code=code("invert"),
        convergence=keys(CONFIG.convergence, "inversion_tolerance", "inversion_iterations"),
    script:
        "../scripts/invert.py"


rule twin:
    """Make a synthetic reference: the solution with a known, planted correction."""
    input:
        case=paths.BASELINE_CASE,
        baseline=paths.BASELINE,
    output:
        reference=paths.REFERENCE,
    log:
        "results/logs/twin/{flow}.log",
    wildcard_constraints:
        flow=one_of(n for n, flow in CONFIG.flows.items() if flow.reference == "twin"),
    localrule: True
    resources:
        mem_mb=solver_memory,
    params:
        code=code("twin"),
        solver="auto",
        convergence=SOLVE_KEYS,
    script:
        "../scripts/twin.py"
