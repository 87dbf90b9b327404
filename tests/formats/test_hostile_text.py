"""Damaged and extreme text ends in a model or in our own error, in time that suits its length.

.ci/fuzz runs the first test for longer, on the sanitised build.
"""

import faulthandler
import os
import random
import re
import subprocess
import sys
import time
import warnings
from contextlib import suppress
from io import BytesIO
from itertools import count

import numpy as np
import pytest
from test_dialects import lindo_text, lp_solve_text, random_model

from pivotlp import ParseError, PivotLPWarning, TooLargeError, read
from pivotlp.formats.detection import READ_FORMATS
from pivotlp.formats.writers import lp_text, mps_text

SECONDS = float(os.environ.get("PIVOTLP_FUZZ_SECONDS", 0))
SEED = int(os.environ.get("PIVOTLP_FUZZ_SEED", 0))
TYPED = (
    "max z = 3x1 + 5/2 x2\ns.t. 2(x1 + x2) <= 4 (wood)\n- x1 - x2 >= -1 kg\nx1, ..., x2 >= 0",
    "\\begin{align} \\max\\ & 3x_1 + \\frac{1}{2} y \\\\ & x_1 + y \\leq 4 \\end{align}",
)
WORDS = (
    *"+-*/:;,.()[]{}<>=!\\^|$'\"#%\n\t\r\0 ≤−²é",
    *("1e999", "1e-999", "1e30", "-inf", "nan", "0", "1/0", "9" * 400, "0." + "0" * 400 + "1"),
    *("/*", "*/", "//", ">=", "->", "3e", "free", "int", "sec", "sos2", "bounds", "st", "end"),
    *("\nRANGES\n", "\nBOUNDS\n", "\nRHS\n", " MARKER 'MARKER' 'INTORG'\n", "\nSLB ", "R1"),
)


def sample(rng):
    kind = rng.integers(5)
    if kind == 0:
        return TYPED[rng.integers(len(TYPED))]
    if kind == 1:
        return lindo_text(random_model(rng, False), rng)
    problem = random_model(rng, True)
    return lp_solve_text(problem, rng) if kind == 2 else (lp_text, mps_text)[kind - 3](problem)


def damaged(text, chance):
    pieces = re.findall(r"\w+|\s+|.", text) if chance.random() < 0.7 else list(text)
    for _ in range(chance.choice([1, 1, 2, 3, 10])):
        place, other = (chance.randrange(len(pieces) + 1) for _ in range(2))
        new = [[], [chance.choice(WORDS)], pieces[other : other + chance.choice([1, 5, 40])]]
        pieces[place : place + chance.choice([0, 0, 1, 1, 4, len(pieces)])] = chance.choice(new)
    return "".join(pieces)


def test_damaged_text_gives_a_model_or_our_own_error():
    warnings.simplefilter("ignore", PivotLPWarning)
    rng, chance, end = np.random.default_rng(SEED), random.Random(SEED), time.time() + SECONDS
    models = 0
    for trial in count():
        if trial >= 3000 and time.time() > end:
            break
        if trial % 20 == 0:
            whole = sample(rng)
            faulthandler.dump_traceback_later(120, exit=True, file=sys.__stderr__)
        text = damaged(whole, chance)
        format = chance.choice([None] * 12 + [*READ_FORMATS])
        try:
            with suppress(ParseError, TooLargeError):
                problem = read(BytesIO(text.encode()), format=format, relax=trial % 2 == 0)
                assert np.isfinite(problem.c).all()
                models += 1
        except Exception as error:
            pytest.fail(f"{error!r} with seed {SEED} and format {format}, for {text!r}")
    faulthandler.cancel_dump_traceback_later()
    print(f"{trial} texts, of which {models} were models")
    assert 0 < models < trial


LONG_TEXTS = """
import warnings
from pivotlp import ParseError, parse

warnings.simplefilter("ignore")
n = 30_000
names = [f"x{k}" for k in range(n)]
total, listed = " + ".join(names), ", ".join(names)
runs = [unit * (10 * n) for unit in (",", "9", " ", "(", "-", "/* ", "\\\\", "!", "\\n", "x", ".")]
frame = FRAME
for part in (total, listed, *runs):
    for text in (frame.replace("@", part), frame.replace("@", "y") + part):
        try:
            parse(text)
        except ParseError:
            pass
"""


@pytest.mark.parametrize(
    "frame",
    [
        "max y\ns.t. y <= 1\n@ >= 0\n",
        "max: y;\nc: @ <= 1;\n",
        "MAX y\nST\n2) @ < 1\nEND\n",
        "Maximize\n obj: y\nSubject To\n c: @ <= 1\nEnd\n",
        "NAME\nROWS\n N c\nCOLUMNS\n y c @\nENDATA\n",
    ],
    ids=["typed", "lp_solve", "lindo", "lp", "mps"],
)
def test_long_runs_and_lists_come_to_an_end(frame):
    """These take a second or two, and would take hours if time grew as the square."""
    script = LONG_TEXTS.replace("FRAME", repr(frame))
    subprocess.run([sys.executable, "-c", script], check=True, timeout=300)
