"""VCC over-voltage, and the LINE pin with its flag."""

from netgen.circuit.components import Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import Rig

from .setup import FLAGGED, ON, PULLED, READY, run


@bench("V_OVP_VCC", "V_CC_OVPHYS")
def v_ovp_vcc(rig: Rig) -> Checks:
    """Quick retries let FLT show the release level to 4 mV."""
    rig.parameters["T_OVP_RETRY"] = 2e-6
    waves = run(rig, 4e-3, pwm=0.0, vcc=Pwl.of((0, 13.5), (2e-3, 17.5), (4e-3, 13.5)))
    trip, release = measure.thresholds(waves["vcc"], waves["flt"] * -1, -PULLED)
    yield typical("trip", trip, 16, "V")
    yield typical("hysteresis", trip - release, 1, "V")


@bench("T_OVP_RETRY")
def vcc_ovp_retry(rig: Rig) -> Checks:
    """The first retry finds VCC inside the hysteresis, and the second finds it good."""
    waves = run(rig, 2.3e-3, vcc=Pwl.steps(12, (15e-6, 17), (0.5e-3, 15.5), (1.5e-3, 12), edge=1e-6))
    trip = measure.first(waves["flt"].falls(PULLED))
    yield within("flags_at_once", trip - 15e-6, 0, 1e-6, "s")
    yield within("stops_at_once", measure.first(waves["gate"].falls(ON)) - 15e-6, 0, 1e-6, "s")
    yield typical("flt_released", (measure.first(waves["flt"].rises(PULLED)) - trip) / 2, 1e-3, "s")
    yield typical("gate_resumes", (measure.first(waves["gate"].rises(ON), trip) - trip) / 2, 1e-3, "s")


@bench("V_UVP_LINE", "V_LINE_HYS")
def v_uvp_line(rig: Rig) -> Checks:
    """Quick retries, short steps and a slow ramp let the flag show the hysteresis to 0.5 mV."""
    rig.parameters["T_UVP_RETRY"] = 2e-6
    rig.max_step = 2e-6
    waves = run(rig, 16e-3, pwm=0.0, line=Pwl.of((0, 1.3), (8e-3, 0.8), (16e-3, 1.3)))
    trip, release = measure.thresholds(waves["line"], waves["uvp_ovp"], FLAGGED)
    yield within("trip", trip, 0.9, 1.1, "V")
    yield typical("hysteresis", release - trip, 0.1, "V")


@bench("T_UVP_LINE", "V_FLAG")
def t_uvp_line(rig: Rig) -> Checks:
    """A dip that is too short to count comes first."""
    waves = run(rig, 80e-6, line=Pwl.steps(1.5, (12e-6, 0.5), (13.2e-6, 1.5), (15e-6, 0.5)))
    yield typical("flag", measure.first(waves["uvp_ovp"].rises(FLAGGED)) - 15e-6, 1.5e-6, "s")
    yield typical("gate", measure.last(waves["gate"].falls(ON)) - 15e-6, 1.5e-6, "s")
    yield typical("v_flag", waves["uvp_ovp"].at(80e-6), 5, "V")


@bench("T_UVP_RETRY")
def line_uvp_retry(rig: Rig) -> Checks:
    """LINE is low from the start and outlasts the first retry. CS at zero keeps the cycles few."""
    rig.parameters["T_RESTART"] = 1.0
    waves = run(rig, 1.2, line=Pwl.steps(0.5, (0.7, 1.5), edge=1e-6), cs=0.0)
    yield typical("flag", (measure.first(waves["uvp_ovp"].falls(FLAGGED)) - READY) / 2, 0.532, "s")
    yield typical("gate", (measure.first(waves["gate"].rises(1.0)) - READY) / 2, 0.532, "s")


@bench()
def line_rises_with_the_supply(rig: Rig) -> Checks:
    waves = run(rig, 20e-6, line=Pwl.of((0, 0), (READY / 2, 1.5)))
    yield exactly("starts", measure.count(waves["gate"].rises(ON)), 1)
    yield behaves(
        "no_flag", waves["uvp_ovp"].max() < 0.1, "UVP/OVP rose before the power-good delay was over"
    )


@bench("V_OVP_LINE")
def v_ovp_line(rig: Rig) -> Checks:
    waves = run(rig, 0.6e-3, line=Pwl.of((0, 1.7), (0.3e-3, 2.2), (0.6e-3, 1.7)))
    trip, release = measure.thresholds(waves["line"], waves["uvp_ovp"], FLAGGED)
    yield within("trip", trip, 1.9, 2.1, "V")
    yield typical("hysteresis", trip - release, 0.1, "V")
    yield typical("goes_on_switching", measure.off_times(waves["gate"], ON).max(), 25e-6, "s")
