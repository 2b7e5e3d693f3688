# Train a live model: solve and linearise each flow, fit the weights, and repeat. Then solve each
# flow with a model that is blind to its family, and size the misfit on those errors.

from eddyband.dag import live_plan, training_plan
from eddyband.dag.study_plan import flow_inputs

LIVE_MODELS = training_plan.live_models(CONFIG)
rounds_of = lambda w: CONFIG.models[w.model].rounds
fitted_flows = lambda w, round_, without=None: live_plan.described(
    CONFIG, w.model, live_plan.fitted_flows(CONFIG, w.model, round_, without)
)


rule linearise_live:
    """Solve a flow with the last round's closure, and map the weights to its observations."""
    input:
        model=lambda w: paths.LIVE_ROUND.format(model=w.model, round=int(w.round) - 1),
        before=lambda w: live_plan.map_before(w.model, w.flow, int(w.round)),
        case=paths.BASELINE_CASE,
        summary=paths.CASE_SUMMARY,
        flow=observed_files,
    output:
        map=paths.LIVE_MAP,
    log:
        "results/logs/linearise_live/{model}/{round}/{flow}.log",
    threads: 1
    resources:
        mem_mb=lambda w, attempt: solver_memory(w, attempt) + sized(0, 20)(w, attempt),
        runtime=sized(10, 2),
    params:
        code=code("linearise_live"),
        flow=lambda w: flow_inputs(CONFIG, w.flow).model_dump(),
    script:
        "../scripts/linearise_live.py"


rule fit_live:
    """Fit the weights and the modes to all flows' maps. Round 1 only places the kernels."""
    input:
        maps=lambda w: live_plan.maps(CONFIG, w.model, int(w.round)),
    output:
        model=paths.LIVE_ROUND,
    log:
        "results/logs/fit_live/{model}/{round}.log",
    localrule: True
    params:
        code=code("fit_live"),
        seed=lambda w: CONFIG.models[w.model].seed,
        round=lambda w: int(w.round),
        flows=lambda w: fitted_flows(w, int(w.round)),
    script:
        "../scripts/fit_live.py"


use rule fit_live as fit_live_without with:
    input:
        maps=lambda w: live_plan.maps(CONFIG, w.model, rounds_of(w), w.family),
    output:
        model=paths.MODEL_WITHOUT,
    log:
        "results/logs/fit_live_without/{model}/{family}.log",
    wildcard_constraints:
        model=one_of(LIVE_MODELS),
    params:
        code=code("fit_live"),
        seed=lambda w: CONFIG.models[w.model].seed,
        round=rounds_of,
        flows=lambda w: fitted_flows(w, rounds_of(w), w.family),


rule solve_blind:
    """Run the designed solves of a model that is blind to the flow's family."""
    input:
        model=lambda w: live_plan.blind_model(CONFIG, w.model, w.flow),
        case=paths.BASELINE_CASE,
        mesh=paths.MESH,
        baseline=paths.BASELINE,
        summary=paths.CASE_SUMMARY,
    output:
        solves=paths.BLIND_SOLVES,
    log:
        "results/logs/solve_blind/{model}/{flow}.log",
    threads: 1
    resources:
        mem_mb=lambda w, attempt: solver_memory(w, attempt) + design_memory(w, attempt),
        runtime=sized(20, 4),
    params:
        code=code("solve_blind"),
        solver=CONFIG.solver,
        convergence=SOLVE_KEYS,
    script:
        "../scripts/solve_blind.py"


rule left_out_live:
    """Take the errors of those solves at the flow's data."""
    input:
        solves=paths.BLIND_SOLVES,
        summary=paths.CASE_SUMMARY,
        flow=observed_files,
    output:
        left_out=paths.LIVE_LEFT_OUT,
    log:
        "results/logs/left_out_live/{model}/{flow}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda w, attempt: sized(200, 3)(w, attempt) + design_memory(w, attempt),
    params:
        code=code("left_out_live"),
        flow=lambda w: flow_inputs(CONFIG, w.flow).model_dump(),
    script:
        "../scripts/left_out_live.py"


rule finish_live:
    """Take the last round's model, with the misfit that the flows of `calibrate` call for."""
    input:
        model=lambda w: live_plan.last_round(CONFIG, w.model),
        left_out=lambda w: live_plan.left_out(CONFIG, w.model),
    output:
        models=[paths.MODEL, paths.CALIBRATED_MODEL],
        table=paths.LEFT_OUT_TABLE,
        differences=paths.LEFT_OUT_DIFFERENCES,
    log:
        "results/logs/finish_live/{model}.log",
    wildcard_constraints:
        model=one_of(LIVE_MODELS),
    localrule: True
    params:
        code=code("finish_live"),
        flows=lambda w: live_plan.calibrating(CONFIG, w.model),
        misses=lambda w: CONFIG.models[w.model].misses,
    script:
        "../scripts/finish_live.py"


if "live" in LIVE_MODELS and CONFIG.models["live"].calibrate and "ship_live" not in CONFIG.studies:

    rule ship_live:
        """Rebuild the live model that comes with the package, and its card."""
        input:
            model=paths.MODEL.format(model="live"),
            table=paths.LEFT_OUT_TABLE.format(model="live"),
            differences=paths.LEFT_OUT_DIFFERENCES.format(model="live"),
        output:
            model=paths.SHIPPED_MODEL.format(name="live"),
            card=paths.SHIPPED_CARD.format(name="live"),
        log:
            "results/logs/ship_live.log",
        localrule: True
        params:
            code=code("ship_live"),
        script:
            "../scripts/ship_live.py"
