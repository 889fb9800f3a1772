"""MP3378: a four-string LED boost controller and a synchronous buck, which share only their junction."""

from behavioral import switches
from behavioral.blocks.averaged import NO_SAMPLING_NOTE
from behavioral.blocks.thermal import junction_temperature
from behavioral.builder import Builder
from behavioral.chip import Averaging, Chip, Package, Pin, RelativeMaximum, SymbolLayout
from behavioral.parts import mp3378_buck, mp3378_led
from behavioral.ratings import Assumption, Rating, parameters_in
from behavioral.sections import Section, unused

THETA_JA = Rating("THETA_JA", 62.5, unit="K/W", source="Thermal resistance; 32 K/W in TSSOP-28")
T_THERMAL = Assumption("T_THERMAL", 1.0, unit="s", why="Not given; one time constant for die and package.")


def _build(m: Builder) -> None:
    junction = m.node("junction")
    with m.function("THE LED SIDE"):
        watts = mp3378_led.led_side(m, junction)
    with m.function("THE BUCK", prefix="buck"):
        watts += mp3378_buck.buck(m, junction)
    with m.function("One junction, heated by both sides"):
        heated = junction_temperature(m, "die", watts, theta_ja=THETA_JA, tau=T_THERMAL)
        m.current("junction_copy", m.ground, junction, heated)
        m.resistor("junction_r", junction, m.ground, 1.0)


_SUPPLY, _LED_SIDE, _BUCK_SIDE = (-0.3, 28.0), (-0.3, 6.5), (-0.3, 6.0)
_VCC1_UP = 5.4  # the least that it regulates to; the sheet's own 5 V on EN is above it until then
_PINS = (
    *("GND1", "OSC", "ISET", "ADIM", "LED4", "LED3", "LED2", "LED1", "OVP", "NC", "NC", "FB", "AAM", "VCC2"),
    *("VIN2", "SW", "GND2", "GND2", "AGND", "BST", "SYNC", "ISENSE", "GATE", "VIN1", "VCC1", "COMP", "EN"),
    "PWM",
)

CHIP = Chip(
    name="MP3378",
    summary="Boost controller with four 350 mA LED current sinks, and a synchronous buck",
    pins=(
        Pin("VIN1", "supply", "Supply of the LED side, 5 to 24 V", _SUPPLY),
        Pin("GND1", "ground", "Ground of the LED side; connect it even if that side is unused"),
        Pin("VCC1", "output", "6 V regulator of the LED side", _LED_SIDE, own_level=mp3378_led.V_CC1),
        Pin("EN", "input", "The LED side runs while high", _LED_SIDE),
        Pin("PWM", "input", "The strings are on while high", _LED_SIDE),
        Pin("ADIM", "input", "Scales the LED current: 0.41 to 1.49 V, or pulses", _LED_SIDE),
        Pin("OSC", "passive", "Resistor to GND1 sets the boost's frequency", _LED_SIDE),
        Pin("ISET", "passive", "Resistor to GND1 sets the LED current", _LED_SIDE),
        Pin("COMP", "passive", "The boost's compensation network", _LED_SIDE),
        Pin("OVP", "input", "Divider from the boost's output", _LED_SIDE),
        Pin("ISENSE", "input", "The boost's switch current sense", _LED_SIDE),
        Pin("GATE", "output", "Gate of the boost MOSFET", _LED_SIDE, own_level=mp3378_led.V_CC1),
        *(Pin(f"LED{n}", "open_drain", f"Sink of string {n}", (-1.0, 55.0)) for n in (1, 2, 3, 4)),
        Pin("VIN2", "supply", "Supply of the buck, 5 to 24 V; ground it if the buck is unused", _SUPPLY),
        Pin("GND2", "ground", "Power ground of the buck", _BUCK_SIDE),
        Pin("AGND", "ground", "Signal ground of the buck", _BUCK_SIDE),
        Pin("VCC2", "output", "4.9 V regulator of the buck; 0.1 to 0.22 uF to AGND", _BUCK_SIDE),
        # The sheet has -0.3 V, but the body diode takes SW a diode's drop below ground in every dead time.
        Pin("SW", "output", "The buck's switch node", (-1.0, 28.0)),
        Pin("BST", "passive", "Bootstrap: 0.1 uF and 47 ohm in series to SW"),
        Pin("FB", "input", "The buck's feedback, through a T network", _BUCK_SIDE),
        Pin("AAM", "passive", "Resistor to AGND sets where pulses are skipped; VCC2 for never", _BUCK_SIDE),
        Pin("SYNC", "input", "A falling edge starts a period of the buck; to AGND if unused", _BUCK_SIDE),
    ),
    ground="GND1",
    relative_maxima=(
        RelativeMaximum("BST", "SW", None, 6.0),
        *(
            RelativeMaximum(pin, "VCC1", None, 0.0, once_up=_VCC1_UP)
            for pin in ("EN", "PWM", "ADIM", "OSC", "ISET", "COMP", "OVP")
        ),
    ),
    hottest_junction=150.0,
    packages=(
        Package("SOIC-28", "MP3378", _PINS, theta_ja=62.5),
        Package("TSSOP-28", "MP3378", _PINS, theta_ja=32.0),
    ),
    parameters=(*mp3378_led.PARAMETERS, *mp3378_buck.PARAMETERS, *parameters_in(globals())),
    by_package={THETA_JA.name: lambda package: package.theta_ja},
    build=_build,
    symbol=SymbolLayout(
        left=(("VCC1",), ("EN", "PWM", "ADIM"), ("OSC", "ISET", "COMP"), ("VCC2", "SYNC", "AAM")),
        right=(("OVP", "GATE", "ISENSE"), ("LED1", "LED2", "LED3", "LED4"), ("BST", "SW", "FB")),
        regulators=("VCC1", "VCC2"),
    ),
    sections=(
        Section(
            "USE_LEDS",
            "the LED side. Ground VIN1, VCC1, EN, PWM, ADIM, OVP and ISENSE, and leave its other pins open",
            unused(
                grounded="vin1 vcc1 en pwm adim ovp isense", open="osc iset comp gate led1 led2 led3 led4"
            ),
        ),
        Section(
            "USE_BUCK",
            "the buck. Ground VIN2, VCC2, FB, AAM, SYNC, AGND and GND2, and leave SW and BST open",
            unused(grounded="vin2 vcc2 fb aam sync agnd gnd2_17 gnd2_18", open="sw bst"),
        ),
    ),
    averaging=Averaging(
        switches.fixed_frequency,
        pins={
            "GATE": "The boost's duty; 1 V is 100 %",
            "ISENSE": "The peak of the boost's sensed current",
            "SW": "The mean of the buck's switch node; set L_BUCK to the inductor on it",
            "BST": "Unused",
            "SYNC": "Unused",
        },
        left_out=(
            NO_SAMPLING_NOTE,
            "LED side: the over-current latch, and skipped pulses, which show as a small duty",
            "buck: the bootstrap, SYNC, and AAM's skipping; AAM only says whether the current may reverse",
        ),
        parameters=(mp3378_buck.L_BUCK,),
    ),
    notes=(
        "The LED side's soft start takes up to 4 ms. ADIM must be high for full current; floating, it gives none.",
        "ADIM's 1 ms filter starts settled on the level at time zero; with pulses or uic, allow it 7 ms.",
        "The buck has no enable: it runs whenever VIN2 is up, and its soft start takes 1.9 ms.",
        "The sheet does not give the buck's compensation, so its load-step response rests on assumptions.",
    ),
    modelled=(
        "LED side: regulator, lockout, enable, oscillator, start-up check, soft start, gate driver",
        "LED side: current-mode control, its limit, pulse skipping, four sinks, headroom control, PWM and ADIM",
        "LED side: over-voltage, open and shorted strings, the latches for a shorted inductor or diode",
        "buck: regulator, lockout, both switches with body diodes and dead time, bootstrap and its lockout",
        "buck: current-mode control, soft start, AAM, SYNC, current limit, foldback and hiccup",
        "one junction temperature from the dissipation of both sides, and each side's thermal shutdown",
    ),
    not_modelled=(
        "mismatch between the sinks; the supply current that the COMP, ISET and OSC pins deliver",
        "drift with temperature, including that of the buck's switches",
        "the buck's edge rates and reverse recovery, so its switching loss is too low",
        "damage beyond the absolute maximum ratings, ESD clamps, noise",
    ),
)
