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
    """A solve with all its steps, as `explain` gives it. Every number in it is a Fraction.

    It prints as text, and shows as HTML in a notebook. What the status does not define is None.

    Attributes
    ----------
    standard_form
        What the tableaux hold: ``columns``, ``c``, ``A``, ``b``, ``constant`` and ``sense``. Its
        ``recover(values)`` maps a point back to the problem's variables.
    start, end
        The first and the last tableau. Each has ``columns``, ``basis``, ``rows`` and
        ``objective_row``. In phase I it has ``phase1_row``, which for big-M has the multiples of M.
    steps : list
        The pivots. Each has ``phase``, ``entering``, ``leaving``, ``ratios`` (by column, in the
        dual simplex method), ``reason``, ``degenerate``, ``cycled``, and the ``tableau`` that
        results.
    status, objective, x, duals
        The answer, by name and in the problem's own sense.
    alternatives : list
        Other optimal vertices or directions. It is empty only if the optimum is unique.
    certificate, ray : dict
        Why the problem is infeasible, or unbounded.

    Examples
    --------
    >>> import pivotlp
    >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
    >>> trace = pivotlp.explain(problem)
    >>> trace.end.basis, trace.duals["wood"]
    (('y', 'x'), Fraction(2, 1))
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
        """The trace as a document.

        Parameters
        ----------
        format : {"text", "markdown", "latex", "html", "json"}, default "text"
            The LaTeX is a whole document for pdfLaTeX, and shows a character that has no glyph
            there by its code point. The JSON has the keys ``method``, ``status``, ``objective``,
            ``x``, ``duals``, ``alternatives``, ``certificate``, ``ray``, ``start`` and ``steps``,
            with numbers as strings. Its ``between_phases`` lists the pivots that drive out
            artificial variables, and the redundant rows.
        form : {"tableau", "dictionary", "directions"}, default "tableau"
            How each step is shown. The JSON is the same for every form.
        objective_row : {"bottom", "top"}, default "bottom"
            With "top", a tableau has that row first, and a column for the objective.
        decimals : bool, default False
            Whether to show four decimal places. The arithmetic stays exact.
        bases : bool, default False
            Whether to add the table of all basic solutions, for up to 500 sets.
        inspect : str or sequence of str, optional
            Variables whose basic solution and directions are added, or the reason why there is
            none.

        Returns
        -------
        str

        Raises
        ------
        ValueError
            If a choice is unknown.

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> "z = 140 - 2 s1 - s2" in pivotlp.explain(problem).render(form="dictionary")
        True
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
        """Draw the objective by iteration and, for two or three variables, the region.

        It needs the extra ``plot``.

        Parameters
        ----------
        path : str or path, optional
            A file to save the picture in.
        ax : matplotlib.axes.Axes, optional
            Axes on which to draw only the region; or the objective, if they do not suit that.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import pivotlp
        >>> problem = pivotlp.parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60")
        >>> len(pivotlp.explain(problem).plot("plan.png").axes)
        2
        """
        from .plots import draw

        return draw(self, path, ax)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"<Trace: {self.status.name.lower()} after {len(self.steps)} steps>"

    def _repr_html_(self) -> str:
        return self.render("html")
