"""What programs reach apart from the routes: the commands, the settings and the client."""

import inspect

import typer

import kinseq
from kinseq.cli.app import app
from kinseq.client.alignment import RemoteDawg
from kinseq.client.graph import RemoteGraph
from kinseq.client.tree import RemoteTree
from kinseq.settings import Settings


def _commands(command, name):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each not in arguments]
    yield (
        name,
        {
            "offers": [f"argument {number}" for number in range(len(arguments))]
            + [flag for each in options for flag in (*each.opts, *each.secondary_opts)],
            "requires": [f"argument {n}" for n, each in enumerate(arguments) if each.required]
            + [each.opts[0] for each in options if each.required],
        },
    )
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def _signature(function):
    given = list(inspect.signature(function).parameters.values())
    offers = []
    for place, each in enumerate(given):
        if each.kind is each.VAR_KEYWORD:
            offers += [
                name
                for unpacked in getattr(each.annotation, "__args__", ())
                for name in unpacked.__annotations__
            ]
        else:
            offers += [each.name] + [f"{each.name} at {place}"] * (each.kind < each.KEYWORD_ONLY)
    named = [each for each in given if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
    return {"offers": offers, "requires": [p.name for p in named if p.default is p.empty]}


def _methods(kind):
    for name, function in inspect.getmembers(kind, inspect.isfunction):
        if name == "__init__" or not name.startswith("_"):
            yield f"{kind.__name__}.{name}", _signature(function)


def surface():
    """For each thing that can be called, what it offers and what it requires."""
    found = dict(_commands(typer.main.get_command(app), "kinseq"))
    for kind in (kinseq.Client, kinseq.KinseqError):
        found.update(_methods(kind))
    for kind in (RemoteDawg, RemoteGraph, RemoteTree):  # which only the client makes
        found.update(each for each in _methods(kind) if not each[0].endswith("__init__"))
    found["settings"] = {"offers": list(Settings.model_fields), "requires": []}
    found["exports"] = {"offers": kinseq.__all__, "requires": []}
    return found


def breaks(old, new):
    for name, was in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        yield from (f"{name} lost {each}" for each in {*was["offers"]} - {*new[name]["offers"]})
        for each in {*new[name]["requires"]} - {*was["requires"]}:
            yield f"{name} now requires {each}"
