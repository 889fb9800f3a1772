import json

import typer

from netgen.cli.commands._common import FAILED, NO_SIMULATION, Json


def doctor(as_json: Json = False) -> None:
    """Report the ngspice program, its code models and the shared library, and how to fix what is missing."""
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
        for warning in found.warnings:
            print(f"Warning: {warning}")
        if can_run and not found.passed:
            print("Only co-simulation and PySpice circuits need the shared library.")
    raise typer.Exit(0 if found.passed else FAILED if can_run else NO_SIMULATION)
