from pathlib import Path

import numpy as np
import pytest
from made_up import grid, shear_layer, transformed

from eddyband.closure.gradients import production
from eddyband.config.held_out import held_out_case
from eddyband.config.load import load_config
from eddyband.config.model_keys import Recipe
from eddyband.dag.training_plan import shipped_models
from eddyband.fields import Mask
from eddyband.foam.live_dictionary import FORMULAS
from eddyband.model.frozen.formulas import Formulas
from eddyband.model.frozen.inference import predict
from eddyband.model.frozen.trained import Model
from eddyband.model.kinds import holds_live_model, on_flow, open_model
from eddyband.model.live.trained import LiveModel
from eddyband.model.shipped import REBUILT, SHIPPED, model_path
from eddyband.report.card import card as card_of

CONFIG = load_config(Path(__file__).parents[1] / "config" / "config.yaml")
BASELINE = shear_layer(grid())
MASK = Mask(np.zeros(len(BASELINE.wall_distance), bool))  # a gated model has no use for it


@pytest.mark.parametrize("name", REBUILT)
def test_a_shipped_model_is_what_the_config_builds_and_its_card_describes(name):
    path, spec = model_path(name), CONFIG.models[shipped_models(CONFIG)[name]]
    model, card = Model.load(path), path.with_suffix(".md").read_text()
    frozen = CONFIG.models[spec.start] if spec.start else spec
    frozen = frozen.model_copy(update={"shield": spec.shield})
    assert Recipe(**model.recipe) == Recipe(**frozen.recipe)
    assert model.formulas == Formulas.of(frozen)
    flows = tuple(dict.fromkeys(frozen.train + spec.train))
    assert model.training_flows == flows
    sources = [CONFIG.flows[flow].source for flow in flows]
    assert [each.resolved for each in model.training_sources] == sources
    assert not model.synthetic
    assert all(f"`{flow}`" in card for flow in model.training_flows)
    assert f"{model.k_deficit.metrics['k_deficit']['validation_r2']:.2f}".rstrip("0") in card
    generated = card_of(name, model, None)
    assert generated.partition("## Measured")[0] == card.partition("## Measured")[0]
    assert path.stat().st_size < (3_000_000 if model.refinement else 500_000)


@pytest.mark.parametrize("name", SHIPPED)
def test_no_shipped_model_has_seen_a_test_flow(name):
    model = open_model(model_path(name))
    kind = "live" if holds_live_model(model_path(name)) else "frozen"
    seen = {*model.training_flows, *(model.calibration.overall.flows if model.calibration else ())}
    assert not any(held_out_case(CONFIG.flows[flow], kind) for flow in seen)


def test_no_band_by_formula_rests_on_a_flows_own_family():
    model = Model.load(model_path("general_v1"))
    families = {CONFIG.flows[flow].family for flow in model.training_flows}
    assert model.calibration.without.keys() == families
    for family, widths in model.calibration.without.items():
        assert family not in {CONFIG.flows[flow].family for flow in widths.flows}
        assert widths.weights.keys() == {"Ux", "Uy", "k", "separation", "reattachment"}


def test_noise_leaves_the_members_unbiased_and_never_deepens_a_sink_beyond_its_limit():
    sampler = on_flow(open_model(model_path("general_v1")), BASELINE, MASK)
    low, middle, high = (
        sampler.draw(np.random.default_rng(0), lambda z=z: np.full(len(sampler.cells), z)).k_deficit
        for z in (-100.0, 0.0, 100.0)
    )
    assert (low < middle).any()
    assert (low >= -0.5 * production(BASELINE) - 1e-12).all()
    assert np.allclose(low + high, 2 * middle)


def test_the_general_correction_is_the_same_in_other_units_and_another_plane():
    model, axes = Model.load(model_path("general")), np.eye(3)[[2, 0, 1]]
    ours = predict(model, BASELINE, MASK)
    theirs = predict(model, transformed(BASELINE, axes, 1e-3, 40), MASK)
    assert ours.mean.k_deficit.any()
    assert np.allclose(theirs.mean.k_deficit * 1e-3 / 40**3, ours.mean.k_deficit, atol=1e-7)
    assert np.allclose(theirs.novelty, ours.novelty)


def test_the_shipped_live_model_is_what_the_config_builds_and_its_card_describes():
    path, spec = model_path("live"), CONFIG.models["live"]
    model, card = LiveModel.load(path), path.with_suffix(".md").read_text()
    assert model.training_flows == spec.train
    assert model.recipe == {"seed": spec.seed, "rounds": spec.rounds}
    assert model.evidence.misses == spec.misses
    assert model.formulas == FORMULAS
    assert not model.synthetic
    assert [mode.name for mode in model.modes][:2] == ["gain", "friction"]
    assert len(model.modes) <= 8
    assert {"Ux", "k", "Cf", "Cp", "reattachment"} <= set(model.evidence.quantities)
    assert all(f"`{flow}`" in card for flow in model.training_flows)
    assert f"source {model.centre.weights[0, 1].round(3)}," in card
