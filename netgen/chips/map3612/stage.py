"""One MAP3612 channel: a low-side buck with a constant off-time."""

from behavioral.parts import map3612 as part
from netgen.boards import stimuli
from netgen.boards.averaging import Switch
from netgen.boards.faults import STAGE_FAULTS, Faults, answered
from netgen.boards.protections import LOCKOUT, PinWaves
from netgen.boards.stage import Stage
from netgen.boards.topologies import buck
from netgen.chips.map3612 import protections
from netgen.chips.map3612.design import Channel, Map3612Design
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter
from netgen.circuit.devices import FAST_DIODE, HIGH_VOLTAGE_MOSFET
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.design.schema import Event, Pwm
from netgen.spice.characterise import conduction
from netgen.theory.conditions import edge_ohms
from netgen.theory.constant_off_time import ConstantOffTime
from netgen.theory.cut.taps import Taps, level, resistor
from netgen.theory.mean_current import Averaging
from netgen.theory.prediction import Prediction
from netgen.theory.start import ratchet_peak
from netgen.theory.wired import Wired


class BuckStage(Stage):
    design: Map3612Design
    faults = (
        STAGE_FAULTS
        | answered(
            STAGE_FAULTS, "led_short inductor_short diode_short", {"short-circuit protection": "converter"}
        )
        | answered(
            STAGE_FAULTS,
            "ds_short",
            {"drain-source short detection": "chip", "bus cut-off": "chip"},
            required=False,
        )
        | answered(
            STAGE_FAULTS,
            "rcs_open",
            {
                "short-circuit protection": "converter",
                "drain-source short detection": "chip",
                "bus cut-off": "chip",
            },
            required=False,
        )
    )

    @property
    def channel(self) -> Channel:
        return self.design.channel[self.number - 1]

    def wire(self, c: Circuit) -> None:
        n = self.number
        c.comment(f"Channel {n}")
        stimuli.drive(c, self.design, f"channel.{n}.pwm", f"pwm{n}")
        with c.keys_in(f"channel.{n}"):
            c.resistor(f"toff{n}", f"toff{n}", GROUND, self.channel.rtoff, key="rtoff")
            self._power(c)

    def _power(self, c: Circuit) -> None:
        n, faults = self.number, Faults(c, self.design, self.number)
        cathode = buck(
            c, faults, self.channel, HIGH_VOLTAGE_MOSFET, FAST_DIODE, gate=f"gate{n}", sense=f"cs{n}"
        )
        faults.string(self.channel.led, "vin", cathode)

    def average(self, c: Circuit) -> None:
        Switch(c, self.number, self._current, self.design.supply.vcc).average({"T_OFF": self._off_time})

    def describe(self) -> Converter:
        n, pwm = self.number, self.channel.pwm
        lit = stimuli.steady_volts(pwm) > self.value(part.V_PWM)
        return Converter(
            n,
            f"Channel {n}",
            gate=f"gate{n}",
            switch=f"sw{n}",
            period=self._off_time + min(self._on_time, self.value(part.T_ON_MAX)),
            inductors=(f"il{n}",),
            output=f"vout{n}",
            targets={f"iled{n}": self._current if lit else 0.0},
            dimming=stimuli.dimming(pwm, f"pwm{n}") if lit else None,
            plotted={f"cs{n}": "V", f"pwm{n}": "V", "flt": "V"},
            averaged=self.design.simulation.averaged,
            clocked=False,
        )

    def idle(self) -> Prediction | None:
        locked = self.design.supply.vcc < self.value(part.V_UVLO) - self.value(part.V_UVLO_HYS)
        if locked or not any(self.converter.targets.values()):
            return Prediction(out_of_range="the channel is switched off")
        return None

    def wired(self) -> Wired:
        n, stage = self.number, Circuit()
        stage.voltage("in", "vin", GROUND, self.supply)
        self._power(stage)
        load = {f"led{n}": conduction(stage.value("led", f"{n}"), self._current)}
        return Wired.plain(stage, n, load, self.channel.rgate)

    def taps(self) -> Taps:
        n = self.number
        settings = {
            "ADIM": level("pins.adim"),
            f"PWM{n}": level(f"channel.{n}.pwm"),
            f"TOFF{n}": resistor(f"channel.{n}.rtoff", self.value(part.V_TOFF)),
        }
        return Taps({f"cs{n}": (f"CS{n}",)}, settings, f"GATE{n}", self.design.supply.vcc)

    def law(self, stage: Wired) -> Prediction:
        value = self.value
        return ConstantOffTime(
            stage,
            self.converter,
            sense=f"cs{self.number}",
            reference=value(part.A_V) * self.design.pins.adim,
            off_time=self._off_time,
            on_times=(value(part.T_ON_MIN), value(part.T_ON_MAX)),
            gate_volts=self.design.supply.vcc,
            gate_ohms=edge_ohms(value(part.T_RISE), value(part.T_FALL)),
            soft_cycles=value(part.N_SOFT_PWM),
            averaging=Averaging(
                value(part.T_LEB), value(part.T_DRIVE), value(part.T_AVERAGE), value(part.K_PEAK)
            ),
        ).predict()

    def rules(self) -> list[Check]:
        n, channel = self.number, self.channel
        headroom = self.supply - channel.led.voltage(self._current)
        checks = [
            between(f"sheet.headroom{n}", headroom, 0, None, "V", "a buck's supply must exceed its string")
        ]
        if headroom > 0:
            shortest, longest = self.value(part.T_ON_MIN), self.value(part.T_ON_MAX)
            basis = "the on-time that the string needs must be one that the chip can make"
            checks.append(between(f"sheet.on_time{n}", self._on_time, shortest, longest, "s", basis))
        basis = "the resistor on TOFF must not ask for less than the shortest off-time"
        asked = channel.rtoff / part.R_TOFF_TEST * self.value(part.T_OFF)
        checks.append(between(f"sheet.off_time{n}", asked, self.value(part.T_OFF_MIN), None, "s", basis))
        if self._duty_limit() and isinstance(channel.pwm, Pwm) and channel.pwm.switching:
            basis = "with MODE low, the PWM duty must stay under the over-duty level"
            checks.append(between(f"sheet.duty{n}", channel.pwm.duty, None, self._duty_limit(), "", basis))
        return checks

    def lasting_rules(self) -> list[Check]:
        if not self._duty_limit() or self.converter.dimming:
            return []
        basis = (
            "with MODE low or floating, a PWM that stays high stops the channel after "
            f'{show(self.value(part.T_OD_LEVEL), "s")}; set pins.mode = "high"'
        )
        return [between(f"sheet.duty{self.number}", 1.0, None, self._duty_limit(), "", basis)]

    def calls_for(self) -> dict[str, bool]:
        return {LOCKOUT: self.design.supply.vcc < self.value(part.V_UVLO)}

    def start_doubt(self) -> str:
        channel, adim = self.channel, min(max(self.design.pins.adim, part.ADIM_LOW), part.ADIM_SCP_HIGH)
        peak = self._current + ratchet_peak(
            self.supply, self.value(part.T_ON_MIN), self._off_time, channel.l, channel.cout
        )
        tripped = peak * channel.rcs > self.value(part.A_VSCP) * adim
        return "the shortest pulses may trip the short-circuit protection while the output is empty" * tripped

    def warnings(self) -> list[str]:
        warnings, converter = [], self.converter
        if self._duty_limit() and any(converter.targets.values()) and not converter.dimming:
            warnings.append(
                f"{converter.title}: MODE is low or floating and PWM is always high, so over-duty protection "
                f'stops it after {show(self.value(part.T_OD_LEVEL), "s")}. Set pins.mode = "high".'
            )
        likely = self.value(part.T_ON_MAX) * self.design.pins.adim / 3
        if 0 < likely < self._on_time <= self.value(part.T_ON_MAX):
            warnings.append(
                f"{converter.title} needs an on-time of {show(self._on_time, 's')}. The real chip's "
                f"limit falls with ADIM, perhaps to {show(likely, 's')} here; the model keeps it constant."
            )
        return warnings

    def protections(self, pins: PinWaves) -> list[StoryLine]:
        return protections.silences(self.converter, pins)

    def settling_time(self) -> float:
        channel, period, amperes = self.channel, self.converter.period, max(self._current, 1e-3)
        charging = 2 * channel.cout * channel.led.voltage(amperes) / amperes
        averaged = max(period - self._off_time - self.value(part.T_LEB), 100e-9)
        loop = self.value(part.T_AVERAGE) * period / averaged
        filtering = channel.cout * channel.led.slope(amperes)
        return (charging + 12 * (loop + filtering) + 60 * period) / self.converter.lit_share

    def response_time(self, fault: Event) -> float:
        return 2.5 * self.value(part.T_RESTART)

    @property
    def _current(self) -> float:
        return self.value(part.A_V) * self.design.pins.adim / self.channel.rcs

    @property
    def _off_time(self) -> float:
        return max(self.channel.rtoff / part.R_TOFF_TEST * self.value(part.T_OFF), self.value(part.T_OFF_MIN))

    @property
    def _on_time(self) -> float:
        """By volt-second balance, with the resistors' drops alone."""
        amperes = self._current
        falling = self.channel.led.voltage(amperes) + amperes * self.channel.winding
        rising = self.supply - falling - amperes * self.channel.rcs
        return self._off_time * falling / max(rising, 1e-3)

    def _duty_limit(self) -> float | None:
        pins = self.design.pins
        if stimuli.steady_volts(pins.mode) > self.value(part.V_MODE):
            return None
        return self.value(
            part.D_OD1 if stimuli.steady_volts(pins.sel) > self.value(part.V_SEL) else part.D_OD2
        )
