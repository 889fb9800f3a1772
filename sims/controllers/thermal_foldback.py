"""Thermal fold-back for the MAP3612: ADIM falls as a model of the LEDs' temperature rises.

ledspice cosim board.toml --controller thermal_foldback.py:fold_back
"""

import numpy as np

from netgen import LiveBoard

AMBIENT, KNEE, LIMIT = 45.0, 85.0, 105.0  # °C: full current up to the knee, and the least at the limit
ADIM_FULL, ADIM_LEAST = 2.0, 0.8
HEAT = 0.7  # the share of the string's power that is not light
# A Foster network from the junctions to the air. Real time constants are seconds, which only costs run time.
RESISTANCES, TIME_CONSTANTS = np.array([0.6, 1.5]), np.array([0.5e-3, 1.5e-3])
STEP, STEPS = 100e-6, 60


async def fold_back(board: LiveBoard) -> None:
    rises, decay = np.zeros(2), np.exp(-STEP / TIME_CONSTANTS)
    for _ in range(STEPS):
        begun = board.now
        await board.wait(STEP)
        watts = HEAT * board.mean("vout1", since=begun) * board.mean("iled1", since=begun)
        rises = rises * decay + watts * RESISTANCES * (1 - decay)
        junction = AMBIENT + float(rises.sum())
        assert junction < LIMIT
        if junction > KNEE:
            board.drive("adim", float(np.interp(junction, (KNEE, LIMIT), (ADIM_FULL, ADIM_LEAST))), ramp=STEP)
    board.log(f"The junctions are at {junction:.1f} °C, with {board.mean('iled1', since=begun):.3f} A.")
