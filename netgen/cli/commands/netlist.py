from netgen import api
from netgen.cli.commands._common import Averaged, DesignFile, Output, Settings, emit, load, protect
from netgen.report import signatures


def netlist(
    design: DesignFile, output: Output = None, settings: Settings = None, averaged: Averaged = False
) -> None:
    """Write a design as one self-contained deck for plain ngspice."""
    protect(design, output)
    emit(api.netlist(load(design, settings, averaged)), output, signatures.DECK)
