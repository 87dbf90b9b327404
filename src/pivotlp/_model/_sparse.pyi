from typing import TypeAlias

from ..records import Array

_ByRows: TypeAlias = tuple[Array, Array, Array]

def from_dense(matrix: Array, most: int) -> _ByRows | None: ...
def from_entries(m: int, n: int, rows: Array, columns: Array, entries: Array) -> _ByRows: ...
def from_columns(
    m: int, n: int, column_starts: Array, rows: Array, entries: Array
) -> _ByRows | None: ...
