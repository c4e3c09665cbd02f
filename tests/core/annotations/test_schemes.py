import json
from dataclasses import replace

import pytest

from core.annotations import scheme_files
from core.annotations.review import Review
from core.annotations.scheme_files import read_scheme, write_scheme
from core.annotations.schemes import BUILTIN_SCHEMES, Label, Scheme, builtin_scheme
from core.errors import CpdError
from core.project.file import EditRecord, read_project, save_records
from core.storage.resources import resource_path
from tests.recordings import in_memory

OURS = Scheme(
    "Насосы, “site 2”", (Label("=漏れ", "leak", "#123456", "7"), Label("B", "", "#abcdef"))
)


@pytest.mark.parametrize("name", BUILTIN_SCHEMES)
def test_a_built_in_scheme_is_a_sound_file_with_keys_in_order(name):
    scheme = builtin_scheme(name)
    assert read_scheme(resource_path("schemes", f"{name}.json")) == scheme
    assert "123456789".startswith("".join(each.key for each in scheme.labels))
    assert scheme.on_key("1") == scheme.labels[0]


def test_a_file_comes_back_whole(tmp_path):
    write_scheme(tmp_path / "labels.json", OURS)
    assert read_scheme(tmp_path / "labels.json") == OURS


def test_a_file_written_by_hand_needs_only_names(tmp_path):
    (path := tmp_path / "site.json").write_text('{"version": 1, "labels": [{"name": "Oil leak"}]}')
    assert read_scheme(path) == Scheme("site", (Label("Oil leak", "oil_leak", "#e69f00", "1"),))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a label scheme"),
        (b"\xff\x00\xfe", "not a label scheme"),
        (b"[" * 100_000, "not a label scheme"),
        ([1], "not a label scheme"),
        ({"format": "cpdgui-annotations", "version": 1, "labels": []}, "not a label scheme"),
        ({"version": 1, "labels": ["a"]}, "not a label scheme"),
        ({"version": 2, "labels": []}, "newer cpdgui"),
        ({"version": 1, "labels": []}, "has no labels"),
        ({"version": 1, "labels": [{"name": None}]}, "label 1 has no name"),
        ({"version": 1, "labels": [{"name": "a"}, {"name": "a"}]}, "two labels have the name “a”"),
        ({"version": 1, "labels": [{"name": "a", "colour": "red"}]}, "colour of “a”"),
        ({"version": 1, "labels": [{"name": "a", "key": "Q"}]}, "key of “a”"),
        ({"version": 1, "labels": [{"name": n, "key": 1} for n in "ab"]}, "have the key “1”"),
        (None, "cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, content, words):
    path = tmp_path / "bad.json"
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    with pytest.raises(CpdError, match=rf"bad\.json.*{words}"):
        read_scheme(path)


def test_a_kept_scheme_serves_the_next_recording_unless_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("CPDGUI_HOME", str(tmp_path))
    recording = in_memory([1.0, 2.0])
    scheme_files.keep_scheme(OURS)
    scheme_files.make_usual(OURS, "maintenance")
    assert [scheme_files.usual_scheme(recording)] == scheme_files.kept_schemes() == [OURS]
    for path in tmp_path.rglob("*.json"):
        path.write_text("{")
    assert scheme_files.usual_scheme(recording) == builtin_scheme("maintenance")
    assert scheme_files.kept_schemes() == []


def test_swapped_names_reach_the_marks_and_are_undone_after_reopening(tmp_path):
    state = {"scheme": OURS.to_dict()}
    review, records = Review(author="first", state=state), [state]
    review.on_edit = lambda action, edit: records.append(EditRecord(action, edit, review.author))
    for time, name in enumerate(["=漏れ", "B", "other"]):
        review.add(float(time), label=name)
    before, (one, two) = review.annotations, OURS.labels
    swapped = replace(OURS, labels=(replace(one, name=two.name), replace(two, name=one.name)))
    review.author = "second"
    review.set_scheme(swapped, {one.name: two.name, two.name: one.name})
    save_records(tmp_path / "project", records, create=True)

    reopened = read_project(tmp_path / "project").review()
    assert Scheme.from_dict(reopened.state["scheme"]) == swapped
    assert [each.label for each in reopened.annotations] == ["B", "=漏れ", "other"]
    assert {each.author for each in reopened.annotations} == {"first"}
    reopened.undo()
    assert (Scheme.from_dict(reopened.state["scheme"]), reopened.annotations) == (OURS, before)
