"""The manual is complete and up to date, and its examples run."""

import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cpdgui
from core.exchange.formats import FORMATS
from core.exchange.reading import READERS
from core.progress import Progress
from core.readers import IMPORT_OPTIONS
from cpdgui.cli import main
from cpdgui.cli.arguments import COMMANDS, parse_arguments
from cpdgui.window.shell.manual.pages import sections_of
from tests import manual_files
from tests.core.references import series_of
from tests.recordings import CHANGES

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*/*.md"))]
ADDING = ("architecture.md", "engine.md")
"""Their examples are modules to add, which the last tests put to work."""


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, *languages):
    fenced = re.findall(r"^ *```(\w*)\n(.*?)^ *```", text_of(page), re.S | re.M)
    return [body for language, body in fenced if language in languages]


def commands(page):
    """The arguments of each. A synopsis is no command, and stands in a `text` block."""
    lines = "".join(blocks(page, "", "sh")).replace("\\\n", " ").splitlines()
    given = [line.partition(" > ")[0] for line in lines if re.match(r"\s*cpdgui\b(?![-.])", line)]
    return [shlex.split(line, comments=True)[1:] for line in given]


def may_run(arguments):
    """Not one that opens a window, reaches a scheduler or leaves the test's folder."""
    if {"--help", "--version"} & set(arguments):
        return False
    options = parse_arguments(arguments)
    return (
        arguments[:1] in ([name] for name in COMMANDS if name != "self-test")
        and not getattr(options, "scheduler", None)
        and not any(word.startswith(("/", "~", "..")) for word in arguments)
    )


def for_each(pages):
    return pytest.mark.parametrize("page", list(pages), ids=lambda page: page.name)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CPDGUI_HOME", str(tmp_path_factory.mktemp("home")))
        manual_files.write_all(folder)
    return folder


@pytest.fixture
def among_files(originals, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(originals, tmp_path / "files"))


def test_generated_tables_are_up_to_date():
    for path, content in runpy.run_path(ROOT / "packaging" / "reference.py")["pages"]().items():
        assert path.read_text(encoding="utf-8") == content, "run packaging/reference.py"


@for_each(PAGES)
def test_links_lead_to_a_page_and_a_heading(page):
    def leads_somewhere(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return target.exists() and (
            not anchor or anchor in [each.anchor for each in sections_of(text_of(target))]
        )

    links = re.findall(r"\]\((?!http)([^)]+)\)", text_of(page))
    assert [link for link in links if not leads_somewhere(link)] == []


@for_each(PAGES)
def test_the_source_files_that_it_names_exist(page):
    names = re.findall(r"`((?:core|cpdgui|tests|packaging|resources)/[\w/.-]+)`", text_of(page))
    to_write = re.findall(r"(?:Save it as|Make the folder) `(.+?)`", text_of(page))
    assert [name for name in names if not (ROOT / name).exists() and name not in to_write] == []


def test_the_readme_lists_every_page():
    assert [
        page.name
        for page in PAGES[1:]
        if f"(docs/{page.parent.name}/{page.name}" not in text_of(PAGES[0])
    ] == []


def test_everything_public_has_its_place():
    wanted = {
        "docs/reference/interfaces.md": [
            *(f"cpdgui {name}" for name in COMMANDS),
            *(f"`{name}" for name in cpdgui.__all__),
        ],
        "docs/reference/exchange.md": [f"`{name}`" for name in (*FORMATS, *READERS)],
        "docs/reference/recordings.md": [f"`{each.name}`" for each in IMPORT_OPTIONS],
        "docs/development/architecture.md": [
            f"`{e.parent.name}`" for e in ROOT.glob("core/*/__init__.py")
        ],
    }
    assert [(p, name) for p in wanted for name in wanted[p] if name not in text_of(p)] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_the_synopsis_has_only_real_flags(command, capsys):
    with pytest.raises(SystemExit):
        parse_arguments([command, "--help"])
    [synopsis] = re.findall(
        rf"^cpdgui {command} .*(?:\n +.*)*", blocks("docs/reference/interfaces.md", "text")[0], re.M
    )
    flag = r"(?<![\w-])--?[a-z][a-z-]*"
    assert set(re.findall(flag, synopsis)) <= set(re.findall(flag, capsys.readouterr().out))


@for_each(page for page in PAGES if blocks(page, "python") and page.name not in ADDING)
def test_python_examples_run(page, among_files):
    names = {"cpdgui": cpdgui, "samples": manual_files.samples()}
    for example in blocks(page, "python"):
        exec(compile(example, page.name, "exec"), names)


@for_each(page for page in PAGES if commands(page))
def test_commands_run(page, among_files, qapp, capsys):
    for arguments in filter(may_run, commands(page)):
        assert main(arguments) == 0, f"{shlex.join(arguments)}: {capsys.readouterr().err}"


def with_addition(folder, module, source, before, code):
    """Run `code` in a copy of the source that has one more file, listed in its registry."""
    for package in ("core", "cpdgui", "resources"):
        shutil.copytree(ROOT / package, folder / package)
    file = folder / f"{module.replace('.', '/')}.py"
    file.write_text(source, "utf-8")
    registry = file.with_name("registry.py")
    listed = registry.read_text("utf-8").replace(f'"{before}",', f'"{module}",\n    "{before}",')
    registry.write_text(listed, "utf-8")
    start = "import cpdgui, numpy as np; from pathlib import Path; here = Path.cwd()"
    subprocess.run([sys.executable, "-c", start + code], cwd=folder, check=True)


def test_the_recipe_for_a_reader(tmp_path):
    code = """
from core.study.batch.listing import recordings_in
from cpdgui.self_test.reading import checks
np.save("a.npy", values := np.arange(20.0).reshape(10, 2))
with cpdgui.open_recording("a.npy", rate=10) as recording:
    assert [each.rate for each in recording.channels] == [10, 10]
    assert np.array_equal(recording.channels[1].read(), values[:, 1])
assert here / "a.npy" in recordings_in(here)
dict(checks(here))["NumPy, sample.npy"]()
"""
    source = blocks("docs/development/architecture.md", "python")[0]
    with_addition(tmp_path, "core.readers.npy", source, "core.readers.text.format", code)


@pytest.mark.parametrize("more", ["", ', signature=b\'{"format": "cpdgui-lines"\''])
def test_the_recipe_for_an_export_format(steps_csv, more):
    code = f"""
from core.study.batch.listing import recordings_in
from cpdgui.self_test.exporting import checks
written = (12.5, 30, "Repair", ("Flow",))
assert cpdgui.write_annotations("a.jsonl", [written], "steps.csv") == []
[found] = cpdgui.read_annotations("a.jsonl", "steps.csv").annotations
assert (found.time, found.duration, found.label, found.channels) == written
Path("a.jsonl").rename("a.txt")
assert (here / "a.txt" in recordings_in(here)) == {not more}
dict(checks(here))["lines"]()
"""
    source = blocks("docs/development/architecture.md", "python")[1].replace(
        ", _losses)", f", _losses{more})"
    )
    module, last = "core.exchange.lines_format", "core.exchange.label_column"
    with_addition(steps_csv.parent, module, source, last, code)


def test_the_recipe_for_a_cost(tmp_path):
    # A kernel is cached under its source file, so it needs one.
    (path := tmp_path / "damped.py").write_text(
        blocks("docs/development/engine.md", "python")[0], "utf-8"
    )
    entry = runpy.run_path(path, run_name=__name__)["DAMPED"]
    series = series_of(manual_files.samples())
    damped = np.arcsinh(series.values - np.median(series.values, axis=1, keepdims=True))
    cost = entry.build(series, {}, Progress()).segments([10], [110])
    assert cost == pytest.approx([100 * damped[:, 10:110].var(axis=1).sum()])


def test_the_recipe_for_a_method(tmp_path, steps_csv):
    """The new file and the registry with its new line stand before the package's own folder."""
    (tmp_path / "clipped.py").write_text(blocks("docs/development/engine.md", "python")[1], "utf-8")
    listing = text_of("core/methods/registry.py").replace('",\n)', '",\n    "clipped",\n)', 1)
    (tmp_path / "registry.py").write_text(listing, "utf-8")
    script = f"""
import core.methods
core.methods.__path__.insert(0, {str(tmp_path)!r})
import cpdgui, cpdgui.cli
print(cpdgui.detect({str(steps_csv)!r}, method="clipped", clip=0.1).changepoints)
flags = "--method clipped --set clip=0.05 --json".split()
cpdgui.cli.main(["detect", {str(steps_csv)!r}, *flags])
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    from_python, from_command = map(json.loads, printed.split("\n", 1))
    assert from_python == [each["index"] for each in from_command["changepoints"]] == list(CHANGES)
    assert from_command["settings"]["clip"] == 0.05
