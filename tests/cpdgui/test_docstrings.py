"""Everything in the public API has an example in its docstring, and the example is right."""

import doctest
import inspect

import pytest

import cpdgui


@pytest.mark.parametrize("name", sorted(set(cpdgui.__all__) - {"CpdError"}))
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{number / 10},{number % 7}\n" for number in range(100))
    (tmp_path / "flow.csv").write_text(f"Time (s),Flow (l/s)\n{rows}", "utf-8")
    public = getattr(cpdgui, name)
    names = dict(vars(inspect.getmodule(public)))
    example = doctest.DocTestParser().get_doctest(public.__doc__, names, name, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried
    assert not failed
