"""A model set in LaTeX, turned into typed text with the same lines."""

from __future__ import annotations

import re
import unicodedata

from ..source import Source
from .spelling import line_of
from .tokens import SOFT_BREAK

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi "
    "chi psi omega"
)
_WORDS = {
    **dict.fromkeys(("le", "leq", "leqslant", "leqq", "lt"), " <= "),
    **dict.fromkeys(("ge", "geq", "geqslant", "geqq", "gt"), " >= "),
    **dict.fromkeys(("cdot", "times", "ast"), " * "),
    **dict.fromkeys(("quad", "qquad", "enspace", "hfill"), "  "),
    **dict.fromkeys(
        ("left", "right", "displaystyle", "limits", "nonumber", "notag", "rm", "bf"), ""
    ),
    **{"max": " max ", "min": " min ", "infty": " inf ", "in": " ∈ ", "div": " / "},
    **{"dots": "...", "ldots": "...", "cdots": "...", "forall": " ∀ "},
    **{
        name: unicodedata.lookup(f"GREEK SMALL LETTER {name.upper()}".replace("LAMBDA", "LAMDA"))
        for name in _GREEK.split()
    },
}
_WRAPPERS = r"text(?:rm|bf|it|normal|up)?|math(?:rm|bf|it|bb|op|sf)|mbox|operatorname\*?|boldsymbol"
_KNOWN = "|".join(
    [*_WORDS, _WRAPPERS, "[dt]?frac|begin|end|sum|forall|[lc]?dots|sqrt|underset|neq?"]
)
# A comment of the LP format starts with a backslash too, but not with one of these commands.
_COMMAND = re.compile(rf"\\(?:(?:{_KNOWN})(?![A-Za-z])|(?<=\d\\)[,;!]|(?<=[\d\s]\\)\\\s*$)", re.M)
_GROUP = r"\s*\{((?:[^{}]|\{[^{}]*\})*)\}"
_STEPS = [
    (r"(?<!\\)%.*", ""),
    (rf"\\begin\{{(?:array|alignat\*?|alignedat|tabular)\}}(?:\[\w\])?{_GROUP}", ""),
    (rf"\\(?:begin|end|label|tag\*?|[hv]?phantom|hspace\*?){_GROUP}", " "),
    (rf"\\underset{_GROUP}{_GROUP}", r"\2"),
    (r"\\\\(?:\[[^\]]*\])?", SOFT_BREAK),
    (r"\\(?:left|right)(?:\\\{|\\\}|\.)", ""),
    (r"\\[\[\]()]|\\\$|[$&~]|\\[,;: ]", " "),
    (r"\\!", ""),
    (r"\\_", "_"),
    (r"\{,\}", ","),
    (rf"_\{{\\(?:{_WRAPPERS}){_GROUP}\}}|_\\(?:{_WRAPPERS}){_GROUP}", r"_{\1\2}"),
    (rf"\\(?:{_WRAPPERS}){_GROUP}", r" \1 "),
    (r"\\[dt]?frac\s*(\d)\s*(\d)", r"((\1)/(\2))"),
    (rf"\\[dt]?frac{_GROUP}{_GROUP}", r"((\1)/(\2))"),
    (r"\\\{", "{"),
    (r"\\\}", "}"),
]
_UNDER_SENSE = re.compile(rf"\b((?:max|min)(?:imi[sz]e)?)\s*_(?:{_GROUP}|(\w))", re.IGNORECASE)


def is_latex(text: str) -> bool:
    """Whether the first backslash of some line opens a command."""
    place = text.find("\\")
    while place >= 0:
        if _COMMAND.match(text, place):
            return True
        end = text.find("\n", place)
        place = -1 if end < 0 else text.find("\\", end)
    return False


def from_latex(source: Source) -> str:
    text = source.text
    for pattern, new in _STEPS:
        text = re.sub(pattern, lambda found, new=new: _same_lines(found, new), text)  # type: ignore[misc]

    def word(found: re.Match[str]) -> str:
        if found[1] not in _WORDS:
            hint = "; write each sum out" if found[1] == "sum" else ""
            raise source.error(
                line_of(found), f"the LaTeX command \\{found[1]} is not supported{hint}"
            )
        return _WORDS[found[1]]

    def sense(found: re.Match[str]) -> str:
        if re.search("[<>=∈]", found[2] or ""):
            raise source.error(
                line_of(found), "in LaTeX, conditions under max or min are not supported"
            )
        return found[1] + " " + "\n" * found[0].count("\n")

    text = _UNDER_SENSE.sub(sense, re.sub(r"\\([A-Za-z]+|.)", word, text))
    return re.sub(r"[^\S\n\x1e]+_", "_", text)


def _same_lines(found: re.Match[str], template: str) -> str:
    new = found.expand(template)
    return new + "\n" * (found[0].count("\n") - new.count("\n"))
