"""A solve with all its steps."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from .._model.options import flag
from .choices import FORMATS, FORMS, OBJECTIVE_ROWS, one_of
from .document import Block, Picture
from .history import History, split_names
from .narration import narrate
from .renderers import render
from .serial import trace_data
from .wording import Style


class Trace(History):
    """What `explain` returns. Every number in it is a Fraction.

    `standard_form` is what the tableaux hold. `start` is the first of them, and `steps` the pivots
    of both phases. By `status`, the end is `objective`, `x`, `duals` and `alternatives`; a
    `certificate` of infeasibility by row; or `x` and an unbounded `ray`. The others are None.
    """

    def render(
        self,
        format: str = "text",
        *,
        form: str = "tableau",
        objective_row: str = "bottom",
        decimals: bool = False,
        bases: bool = False,
        inspect: str | Sequence[str] | None = None,
    ) -> str:
        """The trace as "text", "markdown", "latex", "html" or "json".

        `form` is "tableau", "dictionary" or "directions". With `objective_row="top"`, a tableau
        has that row first, and a column for the objective. The JSON is the same for every form.
        `bases` adds the table of all basic solutions, and `inspect` a look at one set of variables.
        """
        if format not in FORMATS:
            raise ValueError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
        decimals, bases = flag("decimals", decimals), flag("bases", bases)
        style = Style(
            decimals,
            one_of("form", form, FORMS),
            one_of("objective_row", objective_row, OBJECTIVE_ROWS),
        )
        names = None if inspect is None else split_names(inspect)
        if format == "json":
            return json.dumps(trace_data(self, decimals, bases, names))
        blocks: list[Block] = narrate(self, style, bases, names)
        if format == "html":
            with suppress(ImportError, OverflowError):  # the page is whole without its picture
                from .plots import as_svg

                blocks.append(Picture(as_svg(self)))
        return render(blocks, format)

    def plot(self, path: str | os.PathLike[str] | None = None, *, ax: Any = None) -> Any:
        """A matplotlib Figure: the objective by iteration, and the region in a plane or in space.

        Given Axes, it draws only the region on them; or the objective, if they do not suit that.
        """
        from .plots import draw

        return draw(self, path, ax)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"<Trace: {self.status.name.lower()} after {len(self.steps)} steps>"

    def _repr_html_(self) -> str:
        return self.render("html")
