"""Writing out what a person leaves to the reader. Every line stays a line."""

from __future__ import annotations

import re

from .spelling import Warn, line_of

#: Stands for each variable of the model.
EVERY = "all_variables"
_DOTS = r"(?:\.{2,}|…|⋯)"
_MIXED = re.compile(r"(?<![\w.])(\d+) *\(\((\d+)\)/\((\d+)\)\)")
_HEADING = re.compile(r"(?i)\A(\s*(?:max|min)\w*[\s:]+\w+ *=) *\w+ *\([\w ,]*\) *=")
_RUN = re.compile(rf"\b([^\W\d]+)(\d+) *, *{_DOTS} *,? *\1(\d+|n)\b")
_QUANTIFIED = re.compile(
    r"""(?P<rule>[^;:\n\x1e]*?[^\W\d]_?(?P<i>[ijk])\b[^;:\n\x1e]*?)[ ,(]+
        (?:(?:(?:for[ ]+)?(?:all|each|every|∀)|for)[ ]*(?P=i)|(?P=i)(?=[ ]*[=∈]))
        (?:[ ]*(?:=|∈|in)[ {]*(?P<set>\d(?:[\dn ,.…⋯]|to)*))?[ .)}]*(?=[;\n\x1e]|\Z)""",
    re.X,
)
_ALL = re.compile(
    r"(?i)\b(?:with |and )?all (?:the )?(?:decision )?variables (?:are )?(?=[>=fnu]\W*\w)"
)
_NON_NEGATIVE = re.compile(r"(?i)(?<=\w) +(?:are |is )?non-? ?negative(?=[ .]*(?:[;,\n\x1e]|\Z))")
_SURE_BULLET = re.compile(r"(?mi)^ *- +(?:[-+]|\w+ *[,:]|max|min|s\.t|subject)")
_ROWS = re.compile(r"(?i)(?<![\w.])(?:s\. ?t|st|subject|such|bounds?)\b")
_FIRST_ROW = re.compile(
    r"(?i)\s*(?:max|min)\w*\b[\s:]*[^\s=][^\n\x1e]*[^<>=]*[\n\x1e] *(?=.*[<>=])"
)


def written_out(text: str, warn: Warn) -> str:
    def mixed(found: re.Match[str]) -> str:
        value = f"({found[1]} + {found[2]}/{found[3]})"
        warn(line_of(found), f"this is read as the mixed number {value}")
        return value

    text = _HEADING.sub(r"\1", _MIXED.sub(mixed, text))
    rows = [line.lstrip() for line in text.split("\n") if re.search("[<>]", line)]
    sure, sign = _SURE_BULLET.search(text), re.search(r"(?m)^ *- +\w+ *>= *0 *$", text)
    if (sure or sign) and all(row.startswith("- ") for row in rows):
        if sign and not sure:
            warn(line_of(sign), "the dashes are read as bullets")
        text = re.sub(
            r"(?m)^ *- +(?=.*(?:[<>=]|(?i:max|min|s\.t|subject|free|negative)))", "", text
        )
    if not _ROWS.search(text) and (first := _FIRST_ROW.match(text)):
        if text[first.end()] == "+":
            warn(first[0].count("\n") + 1, "this line is read as the start of the first constraint")
        text = f"{first[0]}s.t. {text[first.end() :]}"

    def indices(stem: str, listed: str) -> list[str]:
        """Those that are listed, or lie between the ends of a run; or all that the model has."""
        known = re.findall(rf"(?<![^\W\d]){stem.rstrip('_')}_?(\d+)\b", text)
        ends = [int(number) for number in re.findall(r"\d+", listed)]
        if ends and not re.search(rf"{_DOTS}|to", listed):
            return [str(end) for end in ends]
        step = ends[1] - ends[0] if len(ends) > 2 else 1
        last = ends[-1] if ends and "n" not in listed else float("inf")
        first = ends[0] if ends else 0
        return [
            k
            for k in sorted(set(known), key=int)
            if first <= int(k) <= last and (int(k) - first) % (step or 1) == 0
        ]

    def each(found: re.Match[str]) -> str:
        generic = re.compile(rf"(?<![^\W\d])([^\W\d]+?_?){found['i']}\b")
        lead = re.match(r"(?i)\s*(?:s\.t\.|subject to)?", found["rule"])[0]  # type: ignore[index]
        rule = found["rule"][len(lead) :]
        ks = indices(stems[0], found["set"] or "") if (stems := generic.findall(rule)) else []
        return lead + "; ".join(generic.sub(rf"\g<1>{k}", rule) for k in ks) if ks else found[0]

    text = _RUN.sub(lambda m: ", ".join(m[1] + k for k in indices(m[1], f"{m[2]}..{m[3]}")), text)
    lines = text.split("\n")
    wanted = re.compile(r"\b[ijk]\b").search
    text = "\n".join(_QUANTIFIED.sub(each, s) if len(s) < 200 and wanted(s) else s for s in lines)
    return _NON_NEGATIVE.sub(" >= 0", _ALL.sub(f"{EVERY} ", text))
