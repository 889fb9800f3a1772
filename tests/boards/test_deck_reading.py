"""What is found in a user's deck, and the mistakes that are named. Only single devices are simulated here."""

import pickle

import pytest
from decks_support import BUCK, board, edited, exported, loaded, members

import netgen
from netgen.boards import tolerances
from netgen.chips import catalogue

pytestmark = pytest.mark.ngspice

LEDS = [f"Dl{n} {'hv' if n == 0 else f's{n}'} {'low' if n == 39 else f's{n + 1}'} white" for n in range(40)]
CHIP = "X1 0 0 nc1 fault 0 timer on sense 0 drive on 0 v12 dim nc2 0 MAP3612"


def test_the_example_is_read_as_its_design(tmp_path):
    found = board(tmp_path)
    design, channel = found.design, found.design.channel[1]
    assert [stage.number for stage in found.stages] == [2]
    assert (design.supply.vin, design.supply.vcc, design.supply.rise) == (200, 12, 100e-6)
    assert (design.pins.adim, design.pins.mode, channel.pwm) == (2, 3.3, 3.3)
    values = channel.l, channel.dcr, channel.cout, channel.rcs, channel.rtoff, channel.rgate
    assert values == pytest.approx((2e-3, 0.9, 320e-9, 2.8, 52e3, 10), rel=1e-4)
    assert [members(design, x) for x in ("Q2", "D2", "Rcs2", "Cout2")] == [
        ["M1"],
        ["D1"],
        ["Rs1", "Rs2"],
        ["Co1", "Co2"],
    ]


@pytest.mark.parametrize(
    ("changes", "string", "volts"),
    [
        (LEDS, [f"Dl{n}" for n in range(40)], 126.7),
        (
            [*LEDS, "Rbleed hv low 100k", "Dz low hv zener", ".model zener D(bv=180)"],
            [f"Dl{n}" for n in range(40)],
            126.7,
        ),
        (["Vled hv a 120", "Dled a b fast", "Rled b low 20"], ["Vled", "Dled", "Rled"], 128.1),
        (["Vm hv a 0", "Rd a b 20", "Dz low b zener", ".model zener D(bv=120)"], ["Rd", "Dz"], 127.4),
        (["Dl hv low white N=40"], ["Dl"], 126.7),
        (["Rload hv low 350"], ["Rload"], 126.9),
        (["Xa hv a string", "Ra a low 2", "Xb hv b string", "Rb b low 2"], ["Xa", "Ra", "Xb", "Rb"], 120.4),
        (["Lf hv a 10u", "Cf a low 10n", "Xl a b string", "Rb b low 10"], ["Xl"], 130.3),
    ],
)
def test_strings_as_people_write_them(tmp_path, changes, string, volts):
    design = loaded(tmp_path, "Xleds", *changes)
    assert sorted(members(design, "LED2")) == sorted(string)
    assert design.channel[1].led.voltage(0.3625) == pytest.approx(volts, abs=0.5)


def test_a_tangle_needs_its_string_named(tmp_path):
    tangle = ["Xleds hv a string", "R1 a low 1", "R2 hv b 4k", "R3 b low 4k", "R4 a b 4k"]
    with pytest.raises(netgen.InputError, match=r'strings = \["Vled"\]'):
        loaded(tmp_path, *tangle)
    assert members(loaded(tmp_path, *tangle, tables='strings = ["xleds"]'), "LED2") == ["Xleds"]


def test_ltspices_prefix_is_no_part_of_a_reference(tmp_path):
    assert members(loaded(tmp_path, "Xleds", "X§LED1 hv low string"), "LED2") == ["LED1"]


def test_a_stage_inside_a_subcircuit(tmp_path):
    inner = ".subckt leg d g s top\nM9 d g s fet\nD9 d top fast\n.ends"
    design = loaded(tmp_path, "M1", "D1", "Xleg drain g sense hv leg", inner)
    assert members(design, "Q2") + members(design, "D2") == ["Xleg_M9", "Xleg_D9"]


def test_a_mosfet_subcircuit_in_any_pin_order_behind_a_driver(tmp_path):
    driver = ["Rg drive b 100", "Q1 v12 b g npn", "Q2 0 b g pnp", ".model npn NPN", ".model pnp PNP"]
    design = loaded(tmp_path, "M1", "Xq g sense drain odd", ".subckt odd g s d\nM1 d g s fet\n.ends", *driver)
    switch = catalogue.board_of(design).circuit().find("mosfet", "2")
    assert (switch.reference, switch.nodes) == ("Xq", ("sw2", "g", "cs2"))


def test_a_supply_from_a_zener_follows_the_bus(tmp_path):
    changes = ["Vcc", "Rz hv v12 22k", "Dz 0 v12 zener", ".model zener D(bv=12 ibv=5m)"]
    design = loaded(tmp_path, *changes)
    assert (design.supply.vcc, design.pins.adim) == pytest.approx((12, 2), rel=0.01)
    assert design.changed({"supply.vin": 8}).supply.vcc < 7


def test_an_input_follows_its_supply_until_the_design_sets_it(tmp_path):
    design = loaded(tmp_path, overrides={"supply.vcc": "9V"})
    assert design.pins.adim == pytest.approx(1.5)
    assert "V_vcc" not in (text := netgen.netlist(design)) and "Vvcc vcc 0 PWL(0 0 100u 9)" in text
    circuit = catalogue.board_of(design.changed({"pins.adim": 1})).circuit()
    assert (circuit.pin_nets["ADIM"], circuit.value("voltage", "adim")) == ("adim", 1)


def test_dimming_one_of_two_pins_on_a_source_leaves_the_other(tmp_path):
    pwm = {"channel.2.pwm": {"frequency": "2kHz", "duty": 0.5}}
    pins = board(tmp_path, overrides=pwm).circuit().pin_nets
    assert (pins["PWM2"], pins["MODE"]) == ("pwm2", "on")


@pytest.mark.parametrize(
    ("changes", "frequency", "duty", "level"),
    [
        (["Vp pw 0 PULSE(0 5 0 1u 1u 99u 500u)"], 2e3, 0.2, 5),
        (
            [
                "Vp b 0 PULSE(0 5 0 1u 1u 99u 500u)",
                "Rb b c 10k",
                "Q1 pw c 0 npn",
                "Ru on pw 10k",
                ".model npn NPN",
            ],
            2e3,
            0.8,
            3.3,
        ),
    ],
)
def test_pulses_are_dimming(tmp_path, changes, frequency, duty, level):
    pwm = loaded(tmp_path, CHIP.replace("timer on", "timer pw"), *changes).channel[1].pwm
    assert (pwm.frequency, pwm.duty, pwm.level) == pytest.approx((frequency, duty, level), rel=1e-3)


def test_filtered_pulses_are_a_level_that_takes_time(tmp_path):
    found = board(
        tmp_path, "Rbot", "Vp p 0 PULSE(0 4 0 10n 10n 4.99u 10u)", "Rtop p dim 10k", "Cd dim 0 100n"
    )
    assert found.design.pins.adim == pytest.approx(2)
    assert found.settling_time() > 7e-3


def test_steps_are_events_and_a_sine_is_ripple(tmp_path):
    design = loaded(tmp_path, "Vbus in 0 PWL(0 0 20u {bus} 1m {bus} 1.2m 160)")
    assert [(e.at, e.ramp, e.changes) for e in design.event] == [(1e-3, 2e-4, {"vin": 160})]
    assert design.changed({"circuit.bus": 180}).supply.vin == 180
    assert not design.changed({"supply.vin": 180}).event
    ripple = loaded(tmp_path, "Vbus in mid 200", "Vr mid 0 SIN(0 10 120)").supply.ripple
    assert (ripple.amplitude, ripple.frequency) == (10, 120)


def test_the_designs_events_add_to_the_decks(tmp_path):
    fault = {"at": "1ms", "fault": "led_open", "channel": 2}
    design = loaded(tmp_path, "Vcc v12 0 PWL(0 0 0.2m 0 0.3m 12)", overrides={"event": [fault]})
    assert [event.fault or event.changes for event in design.event] == ["led_open", {"vcc": 12}]


def test_the_cut_off_reads_its_flag_against_the_decks_pull_up(tmp_path):
    text, cutoff = exported("map3514d/typical"), {"supply.cutoff": {"on": "flt"}}
    latch = (
        board(tmp_path, "Rflt pwm flt 10k", text=text, overrides=cutoff)
        .circuit()
        .find("delayed_latch", "vin_cut")
    )
    assert (latch.nodes[1:], latch.value["volts"]) == (("pwm", "flt"), pytest.approx(1.65))
    with pytest.raises(netgen.InputError, match="pulls FLT up"):
        loaded(tmp_path, "Rflt", text=text, overrides=cutoff)


def test_what_comes_after_the_decks_own_run_is_left_out(tmp_path):
    design = loaded(tmp_path, "Von on 0 PULSE(0 3.3 1u 1u 1u 10m 20m)", "Vcc v12 0 PWL(0 12 5m 12 6m 0)")
    assert (design.channel[1].pwm, design.supply.vcc, design.event) == (3.3, 12, [])
    steps = board(tmp_path, "Vbus in 0 PULSE(200 160 0.4m 1u 1u 0.4m 0.8m)")
    assert [event.changes["vin"] for event in steps.design.event] == [160, 200, 160]
    assert steps.circuit().value("voltage", "_vbus").points[-1][1] == 160


def test_a_timed_switch_is_a_fault_only_where_it_makes_one(tmp_path):
    timer = ["Vt t 0 PULSE(0 1 1m 1n 1n 1m)", ".model sw SW(vt=0.5 ron=0.01 roff=1e9)"]
    (event,) = loaded(
        tmp_path, "Sx drain hv t 0 sw", ".tran 1u 5m", *timer, text=BUCK.replace("1u 1.5m", "1u 5m")
    ).event
    assert (event.fault, event.channel, event.at) == ("diode_short", 2, 1e-3)
    assert event.until == pytest.approx(2e-3, rel=1e-4)
    (event,) = loaded(tmp_path, "Sx dim x t 0 sw", "Rx x 0 20k", *timer).event
    assert event.changes == {"adim": pytest.approx(12 / 11, rel=1e-3)}


def test_values_and_parameters_can_be_set(tmp_path):
    design = loaded(
        tmp_path, overrides={"circuit.rsense": "6", "circuit.l1": "1.5mH", "circuit.Vbus": "180V"}
    )
    assert (design.channel[1].rcs, design.channel[1].l) == pytest.approx((3, 1.5e-3))
    assert (design.supply.vin, design.supply.rise) == (180, 100e-6)


def test_a_sweep_varies_the_users_parts(tmp_path):
    known = tolerances.numbers(board(tmp_path).setup)
    assert {
        "circuit.Rs1",
        "circuit.Co2",
        "circuit.L1",
        "circuit.rsense",
        "supply.vin",
        "channel.2.led.scale",
    } <= {*known}
    assert not {"channel.2.rcs", "channel.1.led.scale", "pins.adim"} & {*known}


def test_a_worker_needs_no_file(tmp_path):
    data = pickle.dumps(board(tmp_path))
    (tmp_path / "board.cir").unlink()
    assert pickle.loads(data).changed({"circuit.rsense": 6}).design.channel[1].rcs == pytest.approx(3)


def test_strings_keep_the_numbers_of_their_sinks(tmp_path):
    text = exported("map3242/typical")
    found = board(tmp_path, "Xled1", "Viled1", "Xled3", "Viled3", text=text)
    assert found.converters()[0].strings == ["iled2", "iled4"]


def test_a_chip_with_a_supply_of_its_own(tmp_path):
    found = board(tmp_path, "Vichip vin_pin 0 12", text=exported("map3242/typical"))
    rules = {rule.name: rule.measured for rule in found.rules()}
    assert (found.design.supply.vin, rules["sheet.vin"]) == (24, 12)


def test_what_a_netlister_adds_is_ignored_and_no_command_runs(tmp_path):
    (tmp_path / "MAP3612.lib").write_text(netgen.model("MAP3612").replace("T_RESTART", "T_OLD"))
    extras = [
        ".include MAP3612.lib",
        ".global out",
        ".probe alli",
        f".control\nshell touch {tmp_path}/ran\n.endc",
    ]
    text = netgen.netlist(loaded(tmp_path, *extras))
    assert not [
        word
        for word in ("shell", ".probe", ".control", ".include", "T_OLD")
        if f"\n{word}" in text or "T_OLD" in text
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    (path := tmp_path / "b.net").write_bytes(edited("Lin in hv 47µ").replace("\n", "\r\n").encode(encoding))
    assert netgen.load_design(path).circuit.found.numbers["Lin"] == (pytest.approx(47e-6), "H")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["D1 hv drain fast"], r"line \d+: D1 is reversed"),
        (["D1"], "no diode leads away from the drain of M1"),
        (["Xleds low hv string"], "Xleds is reversed"),
        (["Xleds", *LEDS, "Dl7 s8 s7 white"], "Dl7 is reversed"),
        (["Xleds"], 'no LED string leads from "hv" to "low"'),
        (["M1 sense g drain fet"], "M1 is reversed"),
        (["M1 drain gg sense fet"], 'the gate of M1 is on "gg", and nothing else is; did you mean "g"'),
        (["M1 g drain sense fet"], "GATE2 is not on the gate of M1"),
        (["L1", "Rw low drain 0.9"], "no inductor is on its drain"),
        (["Rs1", "Rs2", "M1 drain g 0 fet"], "no sense resistor"),
        ([CHIP.replace("on sense", "on 0")], "CS2 of X1 .* does not see the current in Rs1, Rs2"),
        ([CHIP.replace("dim", "dimm")], 'ADIM of X1 is on "dimm", and nothing else is'),
        (["Roff"], "TOFF2 of X1"),
        (["Roff timr 0 52k"], 'TOFF2 of X1 .* Also, pin 1 of Roff is on "timr"'),
        ([CHIP.replace("fault 0", "fault agnd")], "GND of X1 .* is not ground"),
        ([CHIP.replace("sense 0", "sense pg")], "PGND2 of X1"),
        (["L1 low wind 2"], r"L1, as channel\.2\.l: .* is 2 H"),
        (["Vcc"], "VCC has no supply"),
        (["Vbus"], "has no supply"),
        (["Vbus 0 in 200"], "reverse its source"),
        (["Vbus in 0 SIN(0 325 50)"], "no supply|alternating"),
        (["V2 v12 0 5"], "straight across"),
        ([CHIP.replace(" nc2", "")], "has 16 pins, and this line gives it 15"),
        ([f"{CHIP} T_RESTRAT=2m"], 'no parameter T_RESTRAT; did you mean "T_RESTART"'),
        ([f"{CHIP}_AVG"], "switching model"),
        (["X1"], "places none of MAP3612"),
        ([CHIP.replace("X1", "X2")], "X1 and X2 are each one of our chips"),
        (["D1 drain hv none"], '"none" is not defined'),
        (["Co1 hv low {nothing}"], "nothing"),
        ([".subckt loop a b\nX1 a b loop\n.ends", "X5 hv 0 loop"], "contains itself"),
    ],
)
def test_mistakes_in_a_deck_are_named(tmp_path, changes, message):
    with pytest.raises(netgen.InputError, match=rf"board\.cir.*({message})"):
        loaded(tmp_path, *changes)


def test_a_deck_without_ground(tmp_path):
    text = "\n".join(
        " ".join("com" if x == "0" else x for x in line.split())
        for line in edited("Vbus in 0 200").split("\n")
    )
    with pytest.raises(netgen.InputError, match="has no ground"):
        loaded(tmp_path, text=text)


def test_a_loose_capacitor_is_a_warning(tmp_path):
    assert (
        'Pin 2 of Co2 is on "lwo", and nothing else is; did you mean "low"?'
        in board(tmp_path, "Co2 hv lwo 100n").warnings()[0]
    )


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"channel.2.rcs": 3}, r"channel\.2\.rcs: board\.cir decides this; set circuit\.Rs1"),
        ({"channel.1.pwm": "low"}, "the deck does not use it"),
        ({"circuit.Rs3": 1}, r"circuit\.Rs3: is not a part or a \.param .* did you mean"),
        ({"circuit.M1": 1}, "has no single value"),
        ({"circuit.Co1": "2mH"}, r"circuit\.Co1"),
        ({"circuit.add": "R9 hv 0 1k"}, "make that change in it"),
        ({"circuit.strings": ["Xled"]}, 'did you mean "Xleds"'),
        ({"part": "HV9982"}, "places the MAP3612"),
        ({"simulation.averaged": True}, "cannot show the effect of board.cir"),
        ({"event": [{"at": "1ms", "fault": "led_open"}]}, "write channel = 2"),
        ({"event": [{"at": "1ms", "fault": "open", "component": "Q2"}]}, "is not a part"),
        ({"ratings": {"Q2": {"voltage": 100}}}, "is not a part"),
    ],
)
def test_mistakes_beside_a_deck_are_named(tmp_path, overrides, message):
    with pytest.raises(netgen.InputError, match=message):
        loaded(tmp_path, overrides=overrides)
