"""Bad input exits 2, with the file, the key and the fix."""

import copy
import tomllib

import pytest
from cli_support import ledspice

import netgen

TYPICAL = netgen.example("map3612/typical")


@pytest.fixture
def board(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "board.toml").write_text(TYPICAL)
    return path


def refused(arguments, *phrases):
    code, out, err = ledspice(*arguments)
    assert (code, out) == (2, ""), err
    for phrase in phrases:
        assert str(phrase) in err
    return err


@pytest.mark.parametrize(
    ("old", "new", "key", "fix"),
    [
        ("rtoff =", "rtof =", "channel.1.rtof", 'did you mean "rtoff"'),
        ("[supply]", "[suply]", "suply", 'did you mean "supply"'),
        ('"MAP3612"', '"MAP3621"', "part", 'did you mean "MAP3612"'),
        ('part = "MAP3612"', "", "part", "MAP3612"),
        ("format = 1", "", "format", "add format = 1"),
        ("format = 1", "format = 2", "format", "reads format = 1"),
        ('"2mH"', '"2mF"', "channel.1.l", "write an inductance"),
        ('"2mH"', '"-2mH"', "channel.1.l", "above zero"),
        ('"2mH"', "2", "channel.1.l", "give a value from"),
        ('"2mH"', "{ value = 2 }", "channel.1.l", "write an inductance"),
        ('l = "2mH"', "", "channel.1.l", "add l = "),
        ('"200V"', "nan", "supply.vin", "write a voltage"),
        ('"200V"', "true", "supply.vin", "write a voltage"),
        ('"high"', '"hihg"', "pins.mode", 'did you mean "high"'),
        ("count = 40", "count = 2.5", "channel.1.led.count", "whole number"),
        ('rd = "0.5"', 'rd = "20"', "channel.1.led", "for one LED"),
        ("[[channel]]", "[channel]", "channel", "double brackets"),
        ('"iled1.ripple"', '"iled1.riple"', "limits.iled1.riple", 'did you mean "iled1.ripple"'),
        ('"30%"', '"30mA"', "limits.iled1.ripple", "is a current"),
        ('{ max = "30%" }', '"30%"', "limits.iled1.ripple", "min, max"),
        ('{ max = "30%" }', "{ min = 2, max = 1 }", "limits.iled1.ripple", "a min below a max"),
    ],
)
def test_bad_key_or_value(board, old, new, key, fix):
    assert old in TYPICAL
    board.write_text(TYPICAL.replace(old, new))
    assert refused(["run", board], f"{board}: {key}: ", fix).count("\n") == 1
    assert not (board.parent / "out").exists()


@pytest.mark.parametrize(
    ("event", "key", "fix"),
    [
        ('fault = "led_shrt"', "event.1.fault", 'did you mean "led_short"'),
        ("", "event.1", "needs either a fault"),
        ("vinn = 100", "event.1.vinn", 'did you mean "vin"'),
        ('vin = "1A"', "event.1", "write a voltage"),
        ('vin = 100, until = "0.5ms"', "event.1.until", "later than 1 ms"),
        ('fault = "led_open", channel = 2', "event.1.channel", "use 1 to 1"),
        ('fault = "led_short", count = 41', "event.1.count", "only 40 LEDs"),
        ('fault = "led_open", ramp = "1ms"', "event.1.ramp", "remove it"),
        ('mode = "float"', "pins.mode", "use a level"),
        ('pwm = { frequency = 200, duty = 0.5 }, ramp = "1ms"', "channel.1.pwm", "remove"),
    ],
)
def test_bad_event(board, event, key, fix):
    board.write_text(f'event = [{{ at = "1ms"{", " if event else ""}{event} }}]\n{TYPICAL}')
    refused(["netlist", board], f"{board}: {key}: ", fix)


@pytest.mark.parametrize(
    ("setting", "fix"),
    [
        ("supply.vin", "write KEY=VALUE"),
        ("=3", "write KEY=VALUE"),
        ("supply.vin=", "write a voltage"),
        ("supply.vim=180", 'did you mean "vin"'),
        ("supply=3", "vin, vcc"),
        ("channel.rcs=2", "write channel.1.KEY"),
        ("channel.0.rcs=2", "numbered from 1"),
        ("channel.1.pwm={frequency=200,duty=50}", "to 100 %"),
        ("model.T_RESTAR=2m", 'did you mean "T_RESTART"'),
        ("model.T_RESTART=2V", "write a time"),
        ("model.T_RESTART=-1m", "above zero"),
        ("package=DIP-8", "SOIC-16"),
        ("simulation.method=euler", "gear, trap"),
        ("simulation.uic=maybe", "true or false"),
    ],
)
def test_bad_setting(board, setting, fix):
    refused(["run", board, "--json", "--set", setting], setting.partition("=")[0], fix)


@pytest.mark.parametrize(
    ("data", "fix"),
    [
        (b"", "is empty"),
        (b"# nothing\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\xff", "UTF-8"),
        (b"l = 2mH", "need quotes"),
        (b"l = " + b"9" * 5000, "line 1: the value is a number of over"),
    ],
    ids=["empty", "comment", "binary", "unquoted", "endless number"],
)
def test_bad_file(board, data, fix):
    board.write_bytes(data)
    refused(["run", board], board, fix)


@pytest.mark.parametrize("name", [".", "missing.toml"])
def test_unreadable_file(board, name):
    refused(["run", name], f"{name}: cannot be read", "check the path")


def test_unknown_names():
    refused(["model", "MAP3621"], 'did you mean "MAP3612"')
    refused(["verify", "MAP3621"], 'did you mean "MAP3612"')
    refused(["examples", "map3612/typcal"], 'did you mean "map3612/typical"')


@pytest.mark.parametrize("target", [".", "/", "board.toml/x", "x" * 300], ids=lambda target: target[:12])
def test_unwritable_output(board, target):
    for command in (["model", "MAP3612"], ["netlist", board], ["examples", "map3612/typical"]):
        refused([*command, "-o", target], target, "choose another path")


def test_a_design_is_never_overwritten(board):
    refused(["run", board, "--out", board], "choose another --out")
    refused(["netlist", board, "-o", "board.toml"], "is the design itself")
    refused(["examples", "map3612/dimming", "-o", board], "--force")
    assert board.read_text() == TYPICAL


def keys(table, prefix=""):
    for name, value in enumerate(table, 1) if isinstance(table, list) else table.items():
        yield f"{prefix}{name}"
        if isinstance(value, dict | list):
            yield from keys(value, f"{prefix}{name}.")


@pytest.mark.parametrize("wrong", [{}, {"a": 1}, [], [1], [{}], True, -1, 0, "", "x", 1e300], ids=repr)
def test_any_type_at_any_key_gives_a_deck_or_a_message(board, wrong):
    extra = '[model]\nT_OD = 1\n[simulation]\nstop = 1\n[[event]]\nat = "1ms"\nfault = "led_open"\n'
    board.write_text(text := f'{TYPICAL}{extra}[[event]]\nat = "2ms"\npwm = {{ frequency = 9, duty = 0.5 }}')
    for key in keys(tomllib.loads(text)):
        try:
            netgen.load_design(board, {key: copy.deepcopy(wrong)})
        except netgen.InputError as error:
            assert str(error).startswith(f"{board}: ")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows_editors_load(board, encoding):
    board.write_bytes(TYPICAL.replace("\n", "\r\n").encode(encoding))
    assert netgen.load_design(board).get("channel.1.l") == 2e-3


def test_a_limit_needs_no_quotes(board):
    board.write_text(TYPICAL.replace('"iled1.ripple"', "iled1.ripple"))
    assert netgen.load_design(board).limits["iled1.ripple"].max == "30%"
