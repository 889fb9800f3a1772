import json

import typer

from netgen.cli.commands._common import FAILED, NO_SIMULATION, Json


def doctor(as_json: Json = False) -> None:
    """Report ngspice, its code models, its shared library and the engine, and how to get what is missing."""
    from netgen.spice.doctor import diagnose

    found = diagnose()
    can_run = all(check.passed for check in found.checks if check.name.startswith("ngspice"))
    if as_json:
        print(json.dumps(found.to_json(), indent=2))
    else:
        for check in found.checks:
            name = check.name.replace(".", ", ").replace("_", " ").replace("library", "shared library")
            print(f"{'ok' if check.passed else 'NO':4}{name + ':':30}{check.basis}")
            if check.passed is False:
                print(f"    {check.reason}")
        for side, choice in found.engines.items():
            name = f"{side.replace('library', 'shared library')}, engine:"
            print(f"{'ok':4}{name:30}{choice.engine}")
            if choice.advice:
                print(f"    {choice.advice}")
        for warning in found.warnings:
            print(f"Warning: {warning}")
        if can_run and not found.passed:
            print("Only co-simulation and PySpice circuits need the shared library.")
    raise typer.Exit(0 if found.passed else FAILED if can_run else NO_SIMULATION)
