"""Lists what users' scripts may rely on, one promise a line.

    python -m tests.interface > tests/fixtures/interface-VERSION.txt

Run that at each release. It uses only what every release has had, so it runs on old ones too.
"""

import argparse
import contextlib
import csv
import dataclasses
import inspect
import io
import json
import re
import tempfile
from pathlib import Path
from unittest import mock

import cpdgui
from core.detection.presets import builtin_presets
from core.exchange.formats import FORMATS
from core.readers import IMPORT_OPTIONS
from cpdgui.cli import arguments, main
from tests.recordings import write_steps

MANUAL = Path(cpdgui.__file__).parents[1] / "docs" / "reference/interfaces.md"
TABLES = {"csv": ",", "bids": "\t", "szcore": "\t", "mne-csv": ",", "segments": ",", "samples": ","}


def promises(folder):
    recording = write_steps(folder / "steps.csv")
    commands = _commands()
    parts = (
        _python(recording),
        *(_flags(name, parser) for name, parser in commands.items()),
        _answers(recording, commands),
        _settings(),
        _exports(recording),
    )
    return {line for part in parts for line in part}


def _python(path):
    for module in (cpdgui, cpdgui.metrics):
        for name in module.__all__:
            yield f"{module.__name__}.{name}"
            if inspect.isfunction(function := getattr(module, name)):
                yield from _signature(f"{module.__name__}.{name}", function)
    yield f"cpdgui.CpdError is a ValueError: {issubclass(cpdgui.CpdError, ValueError)}"
    documented = set(re.findall(r"\w+", " ".join(re.findall("`.+?`", MANUAL.read_text("utf-8")))))
    with cpdgui.open_recording(path) as recording:
        result = cpdgui.detect(recording, method="pelt", n_changes=3)
        things = [recording, recording.channels[0], result, result.changes[0], result.path[0]]
        things += [cpdgui.simulate("haynes-3", size=200)]
        if "Annotation" in cpdgui.__all__:
            things += [cpdgui.Annotation("", 0.0, 0.0)]
        for thing in things:
            plain = dataclasses.is_dataclass(thing) and thing not in things[:2]
            fields = {each.name for each in dataclasses.fields(thing)} if plain else set()
            for name in set(dir(thing)) & documented | fields:
                if not name.startswith("_"):
                    yield f"{type(thing).__name__}.{name}"
    yield from (f"import option {each.name}" for each in IMPORT_OPTIONS)


def _signature(name, function):
    required = []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            yield f"{name} takes any {each.kind.description}"
            continue
        if each.default is each.empty:
            required.append(each.name)
        yield f"{name} takes {each.name}"
        if each.default is not each.empty:
            yield f"{name} takes {each.name}={each.default!r}"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{name} takes {each.name} in place {place}"
    yield f"{name} needs only ({', '.join(required)})"


def _commands():
    """Each command's parser, caught as it is asked for its help."""
    asked = []

    def helped(*words):
        with (
            mock.patch.object(argparse.ArgumentParser, "print_help", lambda it: asked.append(it)),
            contextlib.suppress(SystemExit),
        ):
            arguments.parse_arguments([*words, "--help"])
        return asked[-1]

    return {name: helped(name) for name in helped()._subparsers._group_actions[0].choices}


def _flags(command, parser):
    needed = []
    for action in parser._actions:
        for flag in action.option_strings:
            yield f"cpdgui {command} {flag}{'' if action.nargs == 0 else ' VALUE'}"
            yield from (f"cpdgui {command} {flag} {each}" for each in action.choices or ())
        if action.required:
            many = "..." if action.nargs == "+" else ""
            needed.append(action.option_strings[0] if action.option_strings else f"PATH{many}")
    yield f"cpdgui {command} needs only ({' '.join(needed)})"


def _run(*words):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        assert main(list(map(str, words))) == 0, words
    return out.getvalue()


def _keys(name, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{name}.{key}"
            if key not in ("settings", "default"):
                yield from _keys(f"{name}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(f"{name}[]", inner)


def _answers(recording, commands):
    found = recording.with_name("found.csv")
    lines = {"info": [recording], "methods": []}
    lines["detect"] = [recording, "--method", "pelt", "--n-changes", 3, "-o", found]
    lines["compare"] = [found, found]
    lines["batch"] = [recording, "--method", "pelt", "--n-changes", 3, "--jobs", 1]
    for command, words in lines.items():
        if command in commands:
            answer = json.loads(_run(command, *words, "--json"))
            yield from _keys(f"cpdgui {command} --json ", answer)
    assert vars(arguments.parse_arguments([str(recording), "--demo", "pump"]))
    yield "cpdgui FILE --demo NAME"


def _settings():
    catalogue = json.loads(_run("methods", "--json"))
    for kind in ("methods", "costs", "rules", "steps"):
        for entry in catalogue[kind]:
            yield f"{kind[:-1]} {entry['name']}"
            for each in entry["parameters"]:
                name = each if isinstance(each, str) else each["name"]
                yield f"{kind[:-1]} {entry['name']} takes {name}"
    beside = {
        "cost": "mean",
        "resolution": 2,
        "scale": "none",
        "time_limit": 60,
        "min_size": 10,
        "penalty": 10,
        "n_changes": 2,
        "channels": ["a"],
    }
    starts = {f"preset {each.name}": each.values for each in builtin_presets()}
    starts |= {f"method {each['name']}": {"method": each["name"]} for each in catalogue["methods"]}
    for label, values in starts.items():
        yield label
        for name, value in beside.items():
            with contextlib.suppress(cpdgui.CpdError):
                _resolve(label, values, name, value)
                yield f"{label} accepts {name}"


def _resolve(label, values, name, value):
    """Raises CpdError if the settings are refused, which comes before any sample is read."""
    preset = {"preset": label.split()[1]} if label.startswith("preset") else values
    with contextlib.suppress(_Reached):
        cpdgui.detect(_Samples(), **preset, **{name: value})


class _Reached(BaseException):
    pass


class _Samples:
    def __array__(self, *arguments, **options):
        raise _Reached


def _exports(recording):
    for name, kind in FORMATS.items():
        yield f"format {name} ends in {kind.suffix}"
        path = recording.with_name(f"as-{name}{kind.suffix}")
        if name not in TABLES and kind.suffix not in (".json", ".h5"):
            continue
        _run(
            "detect", recording, "--method", "pelt", "--n-changes", 3, "-o", path, "--format", name
        )
        if name in TABLES:
            columns = next(
                csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=TABLES[name])
            )
            yield from (f"format {name} column {n:02} is {each}" for n, each in enumerate(columns))
        elif kind.suffix == ".json":
            yield from _keys(f"format {name} ", json.loads(path.read_bytes()))
        else:
            import h5py

            with h5py.File(path) as file:
                file.visit((members := []).append)
                yield from (f"format {name} holds {each}" for each in (*members, *file.attrs))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(sorted(promises(Path(scratch)))))
