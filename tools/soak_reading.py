"""One run of the soak, with a plain reading of its waveforms that uses none of the verdict's measurements."""

from dataclasses import dataclass

import numpy as np

import netgen
from netgen.chips.paper import Paper
from netgen.core.waveforms import Waveforms
from netgen.design.schema import Design
from netgen.spice import ngspice
from netgen.studies.sweep.job import ERROR, FINISHED, Record, unfinished

_TIMEOUT = 600.0
_CYCLES = 10  # that a mean is taken over


@dataclass(frozen=True)
class Trial:
    scenario: str
    design: Design
    paper: Paper

    def __call__(self) -> Record:
        """Whatever goes wrong is the run's own result, so that the others go on."""
        try:
            with ngspice.time_limit(_TIMEOUT):
                result = netgen.run(self.design)
        except Exception as error:
            return unfinished(ERROR, repr(error))
        return result.to_json() | {"status": FINISHED, "reading": read(result.waveforms, self.paper)}


def read(waves: Waveforms, paper: Paper) -> dict[str, float]:
    """As shares of their set values: the lowest and the highest signal at the end, and the highest mean ever."""
    edges = np.arange(waves.end, 0, -_CYCLES * paper.period)[::-1]
    means = []
    for name, target in paper.targets.items():
        values = waves[name].values
        area = np.append(0, np.cumsum(np.diff(waves.time) * (values[1:] + values[:-1]) / 2))
        means.append(np.diff(np.interp(edges, waves.time, area)) / np.diff(edges) / target)
    shares = np.array(means)
    return {"low": shares[:, -1].min(), "high": shares[:, -1].max(), "most": shares.max()}
