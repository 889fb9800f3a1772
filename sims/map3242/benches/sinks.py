"""The current sinks, their ground, and the headroom control."""

from dataclasses import replace

from netgen.circuit.components import GROUND, Pwl
from netgen.core.checks import near
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import Ohms, Rig

from .setup import ALL, AMPERES, FULL, READY, SLOW, every_fb

_ACCURACY = "datasheet: current accuracy, ±2.5 %"


@bench("K_ISET", every_pin_order=True)
def current(rig: Rig) -> Checks:
    for adim, ohms, volts in ((1.2, 10e3, 0.8), (0.9, 10e3, 60.0), (2.4, 10e3, 1.0), (2.4, 20e3, 1.0)):
        waves = rig.run(
            READY + 5e-6, adim=adim, iset=Ohms(ohms), **every_fb(Pwl.steps(1.0, (READY - 2e-6, volts)))
        )
        for n in ALL:
            amperes = measure.pin_current(waves, f"fb{n}", READY, waves.end)
            name = f"at_{adim:g}v_{ohms / 1e3:g}k.ch{n}"
            yield near(name, amperes, 1000 * adim / ohms, 0.025, "A", _ACCURACY)


@bench()
def adim_step(rig: Rig) -> Checks:
    """Every time point after a step is accurate, and none overshoots: a mean would hide ringing."""
    adim = Pwl.steps(0.9, (READY + 6e-6, 2.4), (READY + 16e-6, 0.9))
    amperes = rig.run(READY + 26e-6, fsw=SLOW, adim=adim)["i_fb1"]
    yield near("peak", amperes.between(READY, READY + 16e-6).max(), 0.24, 0.025, "A", _ACCURACY)
    for name, start, level in (("up", READY + 7e-6, 0.24), ("down", READY + 17e-6, 0.09)):
        settled = amperes.between(start, start + 8.9e-6)
        yield near(f"{name}_lowest", settled.min(), level, 0.025, "A", _ACCURACY)
        yield near(f"{name}_highest", settled.max(), level, 0.025, "A", _ACCURACY)


@bench()
def tied_in_pairs(rig: Rig) -> Checks:
    """Each pair hangs from 12 V on a resistor, so the pins' voltage is the sinks' own doing."""
    rig.board.voltage("anodes", "anodes", GROUND, 12.0)
    for a, b in ((1, 2), (3, 4)):
        rig.board.resistor(f"string{a}", rig.board.ammeter(f"i_pair{a}", "anodes"), f"fb{a}", 23.0)
        rig.board.resistor(f"tie{a}", f"fb{a}", f"fb{b}", 1e-3)
    waves = rig.run(READY + 5e-6, adim=2.4)
    for a in (1, 3):
        yield near(
            f"ch{a}", measure.pin_current(waves, f"pair{a}", READY, waves.end), 0.48, 0.025, "A", _ACCURACY
        )


@bench()
def leakage(rig: Rig) -> Checks:
    """After the sinks have been on, and at the pins' highest voltage."""
    pins = every_fb(Pwl.steps(1.0, (READY + 20e-6, 65.0), edge=1e-6))
    waves = rig.run(READY + 50e-6, pwm=Pwl.steps(5.0, (READY, 0)), **pins)
    for n in ALL:
        yield within(
            f"ch{n}", abs(measure.pin_current(waves, f"fb{n}", READY + 30e-6, waves.end)), 0, 5e-6, "A"
        )


@bench("V_FB", channels=ALL)
def headroom(rig: Rig) -> Checks:
    """One pin rises under the others. The amplifier turns from charging COMP to draining it."""
    ramp = Pwl.of((0, 0.6), (READY, 0.6), (READY + 40e-6, 1.0))
    pins = every_fb(2.0) | {f"fb{rig.channel}": ramp}
    waves = rig.run(READY + 40e-6, adim=1.5, fsw=SLOW, **pins)
    turn = measure.first(waves["i_comp"].rises(0), READY)
    yield typical("", waves["fb"].at(turn), 0.8, "V")


@bench(every_pin_order=True)
def grounds(rig: Rig) -> Checks:
    """The sinks return through LGND where the package has it, and otherwise through PGND, as the gate does."""
    apart = [pin for pin in ("PGND", "LGND") if pin in rig.package.pins]
    pins = tuple(replace(pin, kind="passive") if pin.name in apart else pin for pin in rig.chip.pins)
    rig.chip = replace(rig.chip, pins=pins)  # the rig ties every ground pin to node 0
    tied = {pin.lower(): 0.0 for pin in apart}
    waves = rig.run(READY + 5e-6, **tied)
    returned = {net: -measure.pin_current(waves, net, READY, waves.end) for net in tied}
    yield near("sinks", returned.pop(apart[-1].lower()), 4 * AMPERES, 0.025, "A", _ACCURACY)
    for net, amperes in returned.items():
        yield behaves(f"{net}_apart", abs(amperes) < 1e-3, "it carried the sinks' current")
    waves = rig.run(READY + 10e-6, comp=FULL, cs=0.7, **(tied | {"pgnd": 0.5}))
    gate = waves["gate"].between(READY, waves.end)
    yield typical("gate_rests_on_pgnd", gate.min(), 0.5, "V")
    yield behaves("cs_against_pgnd", gate.mean() > 8, "0.2 V over PGND tripped the current limit")
