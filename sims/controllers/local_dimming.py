"""Local dimming: each video frame sets the duty of its zone's PWM pin.

ledspice cosim board.toml --controller local_dimming.py:zone
"""

from collections.abc import Sequence

from netgen import LiveBoard

FRAMES = (0.8, 0.2, 0.5, 1.0)
FRAME_TIME = 2e-3  # a real panel's is longer, and costs more simulated time
TOLERANCE = 0.03  # of full brightness: the current takes a few switching cycles to rise and fall


async def zone(
    board: LiveBoard, frames: Sequence[float] = FRAMES, pin: str = "pwm1", string: str = "iled1"
) -> None:
    """Measures full brightness, then shows the frames and checks the light of each."""
    board.drive(pin, "high")
    await board.wait(FRAME_TIME)
    full = board.mean(string, since=board.now - FRAME_TIME / 4)
    for brightness in frames:
        begun = board.now
        board.pwm(pin, frequency=1 / FRAME_TIME, duty=brightness)
        await board.wait(FRAME_TIME)
        light = board.mean(string, since=begun) / full
        board.log(f"A frame of {brightness:.0%} gave {light:.1%}.")
        assert abs(light - brightness) < TOLERANCE
