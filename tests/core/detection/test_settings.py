import json
import subprocess
import sys

import pytest

from core.detection.catalogue import catalogue
from core.detection.presets import builtin_presets, load_preset, save_preset
from core.detection.settings import Settings
from core.detection.snap import fit_curve
from core.errors import CpdError
from core.methods.registry import METHODS
from core.recording.timebase import RegularTime
from tests.core.references import recording_of, steps


def test_text_is_parsed_and_survives_json():
    settings = Settings(method="pelt", penalty="5", min_size="5s", channels="a, b", cost=None)
    expected = {"method": "pelt", "penalty": 5.0, "min_size": "5 s", "channels": ["a", "b"]}
    assert settings.given == expected
    assert {Settings(**json.loads(json.dumps(settings.given)))} == {settings}
    assert (settings["cost"], settings["select"], settings["scale"]) == ("mean", None, "noise")


def test_it_cannot_be_changed_through_what_it_returns():
    settings = Settings(channels=["a"])
    settings["channels"].append("b")
    settings.given["channels"].append("c")
    assert settings["channels"] == ["a"]


def test_replace_drops_what_conflicts_or_no_longer_applies():
    settings = Settings(method="pelt", cost="ecdf", quantiles=9, select="elbow", threshold=1)
    assert settings.replace(method="fpop", n_changes=2) == Settings(method="fpop", n_changes=2)
    assert settings.replace(method="auto", select=None) == Settings(method="auto")
    assert settings.replace(method="segneigh")["quantiles"] == 9
    assert Settings(n_changes=2).replace(penalty=3) == Settings(penalty=3)
    with pytest.raises(CpdError, match="the cost ecdf"):
        Settings().replace(quantiles=3)


def test_the_form_offers_only_what_is_valid():
    method, cost, *rest = Settings(method="fpop", select="elbow").parameters()
    assert method.name == "method"
    assert [choice.name for choice in cost.choices] == ["mean"]
    assert "threshold" in [parameter.name for parameter in rest]


def test_the_catalogue_is_json_and_its_names_are_accepted():
    listing = json.loads(json.dumps(catalogue()))
    for key, name in (("methods", "method"), ("costs", "cost"), ("rules", "select")):
        for entry in listing[key]:
            owners = [
                m.name for m in METHODS.values() for r in m.own_rules if r.name == entry["name"]
            ]
            settings = Settings(**{"method": next(iter(owners), None), name: entry["name"]})
            assert all(parameter["name"] in settings for parameter in entry["parameters"])
    assert "scale" in [step["name"] for step in listing["steps"]]


def test_built_in_presets_are_valid_and_automatic_is_first():
    presets = builtin_presets()
    assert presets[0].name == "automatic"
    for preset in presets:
        assert Settings(**load_preset(preset.name).values).given == preset.values


def test_a_saved_preset_loads(tmp_path):
    save_preset(tmp_path / "p.json", "Pümpe", {"n_changes": 2})
    preset = load_preset(str(tmp_path / "p.json"))
    assert (preset.name, preset.values) == ("Pümpe", {"n_changes": 2})
    with pytest.raises(CpdError, match="cannot be written"):
        save_preset(tmp_path / "no" / "p.json", "p", {})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\xff\x00", "not a preset"),
        (b"[1]", "not a preset"),
        (b'{"format": "cpdgui-preset", "version": 1, "settings": 3}', "not a preset"),
        (b'{"format": "cpdgui-preset", "version": 99}', "newer"),
    ],
)
def test_a_bad_preset_file_is_explained(tmp_path, content, words):
    (tmp_path / "p.json").write_bytes(content)
    with pytest.raises(CpdError, match=words):
        load_preset(tmp_path / "p.json")


def test_listing_presets_loads_no_compiler(pytestconfig):
    code = "import sys, core.detection.presets; sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=pytestconfig.rootpath)


@pytest.mark.parametrize("method", METHODS)
def test_every_methods_settings_give_a_fit_curve(method):
    recording = recording_of(x=(RegularTime(400, 10), steps([0, 8], 200)))
    assert fit_curve(recording, Settings(method=method), 0, 40, 19, 3).best == pytest.approx(
        20, abs=0.5
    )
