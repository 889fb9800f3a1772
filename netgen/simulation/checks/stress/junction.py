"""Where the chip's junction would end up in each lasting state. A run is far too short to warm it."""

from collections.abc import Sequence

from netgen.core.checks import Check, unjudged
from netgen.core.units import show
from netgen.simulation.checks.stress.findings import Finding, Overstress
from netgen.simulation.checks.stress.timeline import Reading, Stretch, Timeline

NAME = "junction.temperature"


def junction(timeline: Timeline, readings: Sequence[Reading]) -> Finding:
    """`readings` are of the chip's dissipation."""
    if not readings:
        return Finding(unjudged(NAME, None, "degC", "the run ends before the chip has started"))
    setup, reference = timeline.board.setup, timeline.circuit.placed_chip.reference
    theta = setup.parameters.get("THETA_JA", setup.package.theta_ja)
    ambient, hottest, shutdown = (
        setup.design.simulation.ambient,
        setup.chip.hottest_junction,
        setup.thermal_shutdown(),
    )

    def celsius(watts: float) -> float:
        return ambient + theta * watts

    def limit(stretch: Stretch) -> tuple[float, str]:
        limits = [(shutdown, "its thermal shutdown"), (hottest, "its absolute maximum")]
        limits += [(setup.hottest_in_operation, "the sheet's highest in operation")] * stretch.healthy
        return min(limits, key=lambda x: x[0])

    def entry(r: Reading, consequence: str) -> Overstress:
        reason = (
            f"The chip dissipates {show(r.level.value, 'W', 3)} from {show(r.start, 's', 3)} to "
            f"{show(r.stretch.end, 's', 3)}, which would take its junction to "
            f"{celsius(r.level.value):.0f} °C{consequence}."
        )
        return Overstress(reference, r.start, r.stretch.end, reason)

    over, overheats, failed = [], [], []
    for r in readings:
        reached, (level, why) = celsius(r.level.value), limit(r.stretch)
        if min(reached, shutdown) > hottest:
            over.append(found := entry(r, f", above its absolute maximum of {hottest:g} °C"))
        elif reached > shutdown:
            overheats.append(found := entry(r, f"; at {shutdown:g} °C its thermal shutdown stops the board"))
        elif reached > level:
            found = entry(r, f", above {why}, {level:g} °C")
        else:
            continue
        failed.append(found)
    worst, last = max(readings, key=lambda r: celsius(r.level.value) - limit(r.stretch)[0]), readings[-1]
    level, why = limit(worst.stretch)
    basis = f"{why}; ambient + {theta:g} K/W × {worst.level.value:.3g} W"
    basis += ", without the switching losses" * timeline.board.averaged

    def check(passed: bool | None, reason: str = "") -> Check:
        return Check(NAME, celsius(worst.level.value), None, None, level, "degC", passed, reason, basis)

    if failed:
        return Finding(check(False, failed[0].reason), tuple(over), (), tuple(overheats), failed[0].start)
    if celsius(last.level.feared) > (bound := limit(last.stretch)[0]):
        doubt = entry(last, f"; that has not settled, and may yet pass {bound:g} °C, so stop later")
        return Finding(check(None, doubt.reason), pending=(doubt,))
    return Finding(check(True))
