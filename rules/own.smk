# The flows that their own solver runs. They end in the same files as those that are imported.


ruleorder: copy_case > import_case
ruleorder: copy_case > geometry
ruleorder: own_baseline > baseline


rule copy_case:
    """Vet a case, copy it whole with k-omega SST, and have its solver take one step."""
    input:
        download=lambda w: ORIGINS[w.flow].downloads,
        missing=lambda w: if_missing(w.flow, "source"),
    output:
        case=directory(paths.CASE),
        summary=paths.CASE_SUMMARY,
        mesh=paths.MESH,
    log:
        "results/logs/copy_case/{flow}.log",
    wildcard_constraints:
        flow=one_of(OWN),
    localrule: True
    params:
        code=code("copy_case"),
        source=lambda w: CONFIG.flows[w.flow].source,
        files=lambda w: ORIGINS[w.flow].case_checksums(whole=True),
        data=lambda w: CONFIG.data if ORIGINS[w.flow].uses_data else None,
        allow_code=lambda w: CONFIG.allow_code and ORIGINS[w.flow].own,
    script:
        "../scripts/copy_case.py"


rule own_baseline:
    """Go on with uncorrected k-omega SST until the answers have settled."""
    input:
        case=paths.CASE,
        summary=paths.CASE_SUMMARY,
    output:
        case=directory(paths.BASELINE_CASE),
        baseline=paths.BASELINE,
    log:
        "results/logs/own_baseline/{flow}.log",
    wildcard_constraints:
        flow=one_of(OWN),
    priority: 1
    threads: solver_ranks
    resources:
        **MPI,
        mem_mb=solver_memory,
        runtime=solver_runtime,
    params:
        code=code("own_baseline"),
        solver="own",
        convergence=SOLVE_KEYS,
    script:
        "../scripts/own_baseline.py"


rule own_model:
    """Read or solve the flow with the turbulence model that SST has replaced, on either route."""
    input:
        summary=paths.CASE_SUMMARY,
    output:
        solution=paths.OWN_MODEL,
    log:
        "results/logs/own_model/{flow}.log",
    threads: 1
    resources:
        mem_mb=solver_memory,
        runtime=solver_runtime,
    params:
        code=code("own_model"),
        source=lambda w: CONFIG.flows[w.flow].source,
        files=lambda w: ORIGINS[w.flow].case_checksums(),
        allow_code=CONFIG.allow_code,
        convergence=SOLVE_KEYS,
    script:
        "../scripts/own_model.py"
