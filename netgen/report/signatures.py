"""How each command knows its own earlier output."""

from netgen.core.backups import Signature

MODEL = Signature(r"\A\* .*\n\* \w+ macromodel for ngspice .* written by ledspice ")
SYMBOL = Signature(r'\A\(kicad_symbol_lib [^\n]*\(generator "ledspice"\)')
SCHEMA = Signature(r'\A\{\s*"\$schema": "[^"]*",\s*"title": "A ledspice design"')
DECK = Signature(r"\A\* .*\n(\*.*\n)*?\* Written by ledspice ")

RUN_REPORT = Signature(r" simulated by ledspice ")
RUN_RESULTS = Signature(r'\A\{\s*"format": \d+,\s*"part": [\s\S]*\n  "measurements": ')
BESIDE_DECK = Signature(DECK.pattern, witness="circuit.cir")
WAVEFORMS = Signature(r"\Atime \(s\),iled\d+ \(A\),.*,vout\d+ \(V\),")

LOOP_REPORT = Signature(r'<p class="quiet">Loop gain of the .* by ledspice ')
LOOP_RESULTS = Signature(r'\A\{\s*"format": \d+,\s*"part": [\s\S]*\n  "loops": ')

SWEEP_REPORT = Signature(r'<p class="quiet">A sweep of the .* by ledspice ')
SWEEP_RESULTS = Signature(r'\A\{\s*"format": \d+,\s*"part": [\s\S]*\n  "yield": ')
SWEEP_TABLE = Signature(r"\Aindex,kind,status,passed,failures,")
WORST_DESIGN = Signature(r"\A# The worst run of a sweep: ")

REVIEW_REPORT = Signature(r'<p class="quiet">A review of the .* by ledspice ')
REVIEW_RESULTS = Signature(r'\A\{\s*"format": \d+,\s*"part": [\s\S]*\n  "advice": ')
REVIEW_TEST = Signature(r"\A# A test of a review: ")


def junit(command: str) -> Signature:
    return Signature(rf'\A<\?xml .*\s*<testsuites name="ledspice {command}"')
