"""The voltage of two-ended devices at each current, in both directions. Many are measured in one run."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.circuit.devices import FAST_DIODE, Device
from netgen.core import cache
from netgen.core.waveforms import Array
from netgen.spice import ngspice
from netgen.spice.characterise import CharacterisationError, run_alone
from netgen.spice.deck import Transient

_ONE_WAY = np.geomspace(1e-6, 20, 161)
AMPERES = np.concatenate([-_ONE_WAY[::-1], [0.0], _ONE_WAY])
_BLOCKING = 5e3  # volts; a clamp takes the current that a device refuses
_CLAMP = replace(FAST_DIODE, name="CURVE_CLAMP", parameters={"is": 1e-14, "rs": 1})
_BATCH = 100


def curves(devices: Iterable[Device]) -> dict[str, Array]:
    """By each device's name: its volts at `AMPERES`."""
    unlike = list({device.name: device for device in devices}.values())
    found = {}
    for start in range(0, len(unlike), _BATCH):
        batch = tuple(unlike[start : start + _BATCH])
        try:
            backwards = _measured(batch, -1)
        except CharacterisationError:  # a model need not hold in reverse
            backwards = [[-_BLOCKING] * len(_ONE_WAY)] * len(batch)
        for device, reverse, forward in zip(batch, backwards, _measured(batch, 1), strict=True):
            found[device.name] = np.array([*reverse[::-1], np.clip(0, reverse[0], forward[0]), *forward])
    return found


@lru_cache(maxsize=64)
@cache.kept("spice/*.py", "circuit/*.py", "core/waveforms.py", "templates/*.j2", also=ngspice.identity)
def _measured(devices: tuple[Device, ...], sign: int) -> list[list[float]]:
    """Each step takes a second, so that no capacitance counts."""
    c, times = Circuit(), np.arange(1.0, len(_ONE_WAY) + 1) + 10
    c.voltage("set", "set", GROUND, Pwl.of((0, 0), (1, _ONE_WAY[0]), *zip(times, _ONE_WAY, strict=True)))
    c.voltage("clamp", "clamp", GROUND, _BLOCKING)
    for n, device in enumerate(devices):
        c.transconductor(f"test{n}", (GROUND, f"top{n}"), ("set", GROUND), 1)
        c.add(device.kind, f"test{n}", (f"top{n}", GROUND)[::sign], device)
        c.add("diode", f"clamp{n}", (f"top{n}", "clamp"), _CLAMP)
    nets = [f"top{n}" for n in range(len(devices))]
    waves = run_alone(c, devices[0], Transient(times[-1], 1.0, {"method": "gear"}), *nets)
    return [(sign * np.interp(times, waves.time, waves[net].values)).tolist() for net in nets]
