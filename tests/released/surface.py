"""The public names, arguments and flags. On a release: `python -m tests.released.surface > VERSION/surface.json`."""

import contextlib
import inspect
import io
import json
import re
from dataclasses import fields

import xlinv
from xlinv import udfs, xlsx
from xlinv.cli import main
from xlinv.model import inputs, outputs


def _help(*command):
    text = io.StringIO()
    with contextlib.redirect_stdout(text), contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return text.getvalue()


def _commands(*parent):
    """Each command, with the flags and choices in its usage."""
    text = _help(*parent)
    usage = text.split("\n\n")[0]
    choices = [choice for listed in re.findall(r"\{(.*?)\}", usage) for choice in listed.split(",")]
    found = {" ".join(("xlinv", *parent)): sorted({*re.findall(r"(?<![\w-])--?[a-z][\w-]*", text), *choices})}
    for command in () if parent else re.findall(r"^    (\w+)\s", text, re.MULTILINE):
        found |= _commands(command)
    return found


def _parameters(function):
    """Those that may be given by position, in order, and then the other names."""
    every = inspect.signature(function).parameters.values()
    return {
        "positional": [one.name for one in every if one.kind is one.POSITIONAL_OR_KEYWORD],
        "keywords": [one.name for one in every if one.kind is one.KEYWORD_ONLY],
        "required": [one.name for one in every if one.default is one.empty and "VAR" not in one.kind.name],
    }


def surface():
    public = {
        f"{module.__name__}.{name}": getattr(module, name) for module in (xlinv, udfs, xlsx) for name in module.__all__
    }
    return {
        "names": sorted(public),
        "functions": {name: _parameters(found) for name, found in public.items() if inspect.isfunction(found)},
        "fields": {kind.__name__: [field.name for field in fields(kind)] for kind in (xlsx.Problem, xlsx.Report)},
        "commands": _commands(),
        "labels": {name: [*declared.symbols, *declared.synonyms] for name, declared in inputs.INPUTS.items()},
        "outputs": sorted(outputs.RISK_OUTPUTS),
        "default outputs": {"plans": list(outputs.DEFAULT_OUTPUTS), "risk": list(outputs.DEFAULT_RISK_OUTPUTS)},
    }


if __name__ == "__main__":
    print(json.dumps(surface(), ensure_ascii=False, indent=1))
