"""A supervisor for the MAP3612: when FLT rises it cuts the supplies, backs off, and tries again.

ledspice cosim board.toml --controller supervisor.py:supervise --controller supervisor.py:fault
"""

from netgen import LiveBoard

BUS, VCC = 200.0, 12.0
BACK_OFF, TRIES = 0.5e-3, 4
QUIET = 2.5e-3  # a board that runs this long without a fault is healthy


async def supervise(board: LiveBoard) -> None:
    """The chip latches on a shorted MOSFET and cannot stop the current. Only a cycle of VCC clears it."""
    for attempt in range(TRIES):
        if await board.rises("flt", 2.5, timeout=QUIET) is None:
            board.log(f"Healthy, with {board.mean('iled1', since=board.now - 0.2e-3):.3f} A.")
            return
        board.log(f"FLT is high: backing off, try {attempt + 1}.")
        board.drive("vin", 0, ramp="20us")
        board.drive("vcc", 0, ramp="20us")
        await board.wait(BACK_OFF * 2**attempt)
        board.drive("vin", BUS, ramp="20us")
        board.drive("vcc", VCC, ramp="20us")
    raise AssertionError(f"the fault outlasted {TRIES} restarts")


async def fault(board: LiveBoard) -> None:
    """Shorts the MOSFET for long enough to defeat the first restart."""
    await board.wait("1ms")
    board.inject("ds_short", channel=1)
    await board.wait("1ms")
    board.clear("ds_short", channel=1)
