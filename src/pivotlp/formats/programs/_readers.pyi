from typing import Any

from ...records import Array
from ..draft import Draft

#: The ways to cut the CPLEX format into words; see words.pxi.
SPACED: int
SPACED_TERMS: int
TIGHT: int
#: The origin of a number that its float stands for; see digits.pxi.
SHORT: int

def floats_of(numbers: Array, infinite: float = ...) -> tuple[Array, Array]: ...
def has_touching_term(sample: str) -> bool: ...
def sort_notes(
    comments: str, rows: dict[str, str], columns: dict[str, str]
) -> list[tuple[int, str]]: ...

class Table:
    columns: dict[str, int]
    row_names: list[str | None]
    computed: list[Any]
    def arrays(self) -> tuple[Array, Array, Array, Array]: ...
    def is_bounded(self, name: str) -> bool: ...
    def read(self) -> None: ...

class Cplex(Table):
    looks_hand_written: bool
    def odd_names(self) -> list[str]: ...
    def __init__(self, draft: Draft, layout: int) -> None: ...

class LpSolve(Table):
    def __init__(self, draft: Draft) -> None: ...

class Lindo(Table):
    def __init__(self, draft: Draft) -> None: ...

class Mps(Table):
    has_sense: bool
    constant_line: int
    def __init__(self, draft: Draft, is_fixed: bool) -> None: ...
