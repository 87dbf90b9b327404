"""The `pivotlp` command."""

from __future__ import annotations

import argparse
import glob
import io
import json
import os
import sys
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from .. import __version__, formats, kernel
from .._model.options import BACKENDS, METHODS
from ..conflict import Conflict
from ..display import algebra
from ..errors import PivotLPWarning, printable
from ..explain import choices, explain
from ..formats import files
from ..formats.detection import READ_FORMATS
from ..formats.source import load
from ..problem import Problem
from ..records import Status
from ..solution import solve
from ..solver import Solver
from .report import Report

PROVEN, NO_VERDICT, BAD_INPUT = 0, 1, 2
INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE

_USER_ERRORS = (ValueError, OSError, MemoryError, ImportError)
_PAGE_FORMATS = {
    **{"": "text", "txt": "text", "md": "markdown", "tex": "latex", "htm": "html"},
    **{name: name for name in choices.FORMATS},
}

_EXAMPLES = {
    "solve": """\
  pivotlp solve model.mps.gz
  pivotlp solve model.lp --duals --ranging
  pivotlp solve *.mps --json --time-limit 10
  echo "max 7x + 5y  s.t. 3x + 2y <= 10; x + y >= 4" | pivotlp solve -
""",
    "explain": """\
  pivotlp explain model.lp
  pivotlp explain model.lp --enter x1,e2,x2 --format html -o steps.html
  pivotlp explain model.lp --bases --plot region.png
""",
    "convert": """\
  pivotlp convert model.mps model.lp
  pivotlp convert model.lp - --format mps
""",
}
_EXIT_CODES = """
exit status: 0 for a proven verdict (optimal, infeasible or unbounded), 1 for none (a limit or
numerical trouble), 2 for bad input. With several files, the highest."""


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # the console may not be UTF-8
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", PivotLPWarning)
            warnings.showwarning = lambda message, *_, **__: _complain(f"warning: {message}")
            try:
                parsed = _parser().parse_args(arguments)
                code: int = parsed.run(parsed)
            finally:
                if sys.stdout is not None:
                    sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        _complain("interrupted")
        return INTERRUPTED
    except _USER_ERRORS as error:
        closed = isinstance(error, BrokenPipeError)
        if not closed:
            _complain(f"error: {_describe(error)}")
        if isinstance(error, OSError) and error.filename is None:
            # The output itself failed. Python would try it again at exit, and show a traceback.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED if closed else BAD_INPUT


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pivotlp",
        description="Solve, explain and convert linear programs in MPS or LP format.",
        epilog="examples:\n" + "".join(_EXAMPLES.values()) + _EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--version", action="version", version=f"pivotlp {__version__} ({kernel.isa})"
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")

    def command(name: str, run: Any, summary: str) -> Any:
        sub = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=f"examples:\n{_EXAMPLES[name]}{_EXIT_CODES if name == 'solve' else ''}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        sub.set_defaults(run=run)
        sub.add_argument(
            "--relax", action="store_true", help="read integer variables as continuous"
        )
        sub.add_argument(
            "--from", dest="source_format", choices=READ_FORMATS, help="default: detected"
        )
        sub.add_argument(
            "--max-size",
            type=_amount,
            default=files.MAX_SIZE / 2**20,
            metavar="MIB",
            help="largest file to read, once decompressed (default: %(default)g)",
        )
        return sub.add_argument

    add = command("solve", _solve, "solve models and print the answers")
    add("files", nargs="+", metavar="FILE", help="an MPS or LP file; - is standard input")
    add("--duals", action="store_true", help="add slacks, duals and reduced costs")
    add("--ranging", action="store_true", help="add the ranges of costs and right-hand sides")
    add("--json", action="store_true", help="print one JSON object a line")
    add("--method", choices=METHODS, default="auto", help="the pivots of phase I (default: auto)")
    add("--backend", choices=BACKENDS, default="cython", help="exact works in fractions")
    add("--time-limit", type=_amount, metavar="SECONDS", help="for each file")
    add("--max-memory", type=_amount, metavar="MIB", help="largest tableau (default: 2048)")

    add = command("explain", _explain, "show the simplex method step by step")
    add("file", metavar="FILE", help="a small MPS or LP file; - is standard input")
    add("--format", choices=choices.FORMATS, help="default: by the output's extension, or text")
    add("-o", "--output", metavar="FILE", help="write here, not to standard output")
    add(
        "--rule",
        choices=choices.RULES,
        default="dantzig",
        type=str.lower,
        help="what picks the entering variable",
    )
    add("--enter", default="", metavar="NAMES", help="the first entering variables, as x1,e2,x2")
    add("--leave", default="", metavar="NAMES", help="the leaving variables for the first ties")
    add("--basis", metavar="NAMES", help="a feasible basis to start from")
    add("--method", choices=choices.METHODS, default="two-phase", type=str.lower, help="the start")
    add("--form", choices=choices.FORMS, default="tableau", help="how to show each basis")
    add("--objective-row", choices=choices.OBJECTIVE_ROWS, default="bottom", help="of a tableau")
    add("--slacks", choices=choices.SLACKS, default="s", help="x numbers them after the variables")
    add("--decimals", action="store_true", help="show decimals, not fractions")
    add("--bases", action="store_true", help="add the table of all basic solutions")
    add("--inspect", metavar="NAMES", help="add these variables' basic solution and directions")
    add("--dual", action="store_true", help="explain the dual problem")
    add("--plot", metavar="FILE", help="save a picture (.png, .svg or .pdf); needs matplotlib")

    add = command("convert", _convert, "write a model as MPS or LP")
    add("file", metavar="IN", help="an MPS or LP file; - is standard input")
    add("output", metavar="OUT", help="ends in .mps or .lp, then perhaps .gz, .bz2 or .xz; or -")
    add("--format", choices=formats.FORMATS, help="in place of the extension")
    add("--force", action="store_true", help="replace OUT even if it is in the format of IN")
    return parser


def _amount(text: str) -> float:
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number, zero or more")


def _read(name: str, parsed: argparse.Namespace) -> tuple[Problem, str]:
    if name == "-" and sys.stdin is None:
        raise ValueError("standard input is closed")
    source = getattr(sys.stdin, "buffer", sys.stdin) if name == "-" else name
    text = load(source, parsed.max_size * 2**20)
    return formats.interpret(text, parsed.relax, parsed.source_format)


def _expanded(name: str) -> list[str]:
    """The shells of Windows leave wildcards to the program."""
    is_pattern = glob.escape(name) != name and not os.path.lexists(name)
    return (sorted(glob.glob(name)) if is_pattern else []) or [name]


def _solve(parsed: argparse.Namespace) -> int:
    memory = None if parsed.max_memory is None else parsed.max_memory * 2**20
    options = {"time_limit": parsed.time_limit, "max_memory": memory}
    worst, separator = PROVEN, ""
    parsed.files = [path for name in parsed.files for path in _expanded(name)]
    for number, name in enumerate(parsed.files, 1):
        if len(parsed.files) > 1:
            _status_line(f"[{number}/{len(parsed.files)}] {printable(os.path.basename(name), 60)}")
        try:
            problem, format = _read(name, parsed)
            start = time.perf_counter()
            solution = solve(problem, parsed.method, parsed.backend, options=options)
            seconds = time.perf_counter() - start
            report = Report(name, problem, solution, seconds, parsed.duals, parsed.ranging)
            if solution.status == Status.INFEASIBLE:
                report.conflict = _conflict(problem, options)
            above = separator
            if format in ("typed", "latex", "lindo") and not parsed.json:
                above += algebra.as_text(algebra.sections(problem, algebra.WHOLE)) + "\n\n"
            output = report.as_json() if parsed.json else above + report.as_text()
        except _USER_ERRORS as error:
            cause = _describe(error)
            _complain(f"error: {cause if name in cause or name == '-' else f'{name}: {cause}'}")
            if parsed.json:
                failure = {"file": name, "status": "error", "objective": None, "x": None}
                print(json.dumps({**failure, "error": cause}), flush=True)
            worst = BAD_INPUT
            continue
        if len(parsed.files) > 1:
            _status_line("")
        print(output, flush=True)
        separator = "\n"
        if solution.status in (Status.LIMIT, Status.NUMERICAL):
            worst = max(worst, NO_VERDICT)
    return worst


def _conflict(problem: Problem, options: dict[str, Any]) -> Conflict | None:
    """None if only exact arithmetic sees it, or if a limit ends the search."""
    try:
        return Solver(problem, options=options).conflict()
    except (RuntimeError, MemoryError):
        return None


def _explain(parsed: argparse.Namespace) -> int:
    format = _page_format(parsed.output, parsed.format)
    _refuse_same_file(parsed.file, parsed.output, parsed.plot)
    problem, _ = _read(parsed.file, parsed)
    steps = explain(
        problem.dual() if parsed.dual else problem,
        rule=parsed.rule,
        enter=parsed.enter,
        basis=parsed.basis,
        leave=parsed.leave,
        method=parsed.method,
        slacks=parsed.slacks,
    )
    page = steps.render(
        format,
        form=parsed.form,
        objective_row=parsed.objective_row,
        decimals=parsed.decimals,
        bases=parsed.bases,
        inspect=parsed.inspect,
    )
    if parsed.plot:
        steps.plot(parsed.plot)
    if parsed.output:
        files.save(parsed.output, page + "\n")
    elif format == "text":
        print(page)
    else:
        _print_file(page + "\n")
    return PROVEN


def _page_format(output: str | None, format: str | None) -> str:
    extension = os.path.splitext(output or "")[1][1:].lower()
    files.refuse_other_kinds(output or "")
    is_compressed = files.split_compression(output or "")[1] is not None
    if is_compressed or not (format or extension in _PAGE_FORMATS):
        known = ", ".join(f".{name}" for name in _PAGE_FORMATS if name)
        raise ValueError(f"cannot write {output}: end its name in one of {known}")
    return format or _PAGE_FORMATS[extension]


def _refuse_same_file(source: str, *outputs: str | None) -> None:
    """Under any name: a link, another spelling, or the file behind standard input."""
    named = [path for path in outputs if path]
    if len({os.path.realpath(path) for path in named}) < len(named):
        raise ValueError(f"{named[0]} is given for two outputs")
    for path in filter(os.path.isfile, named):
        with suppress(OSError, AttributeError):  # an input that cannot be read is reported later
            own = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
            if os.path.samestat(own, os.stat(path)):
                raise ValueError(
                    f"{path} is the input, and is not overwritten; choose another name"
                )


def _convert(parsed: argparse.Namespace) -> int:
    if parsed.output == "-" and not parsed.format:
        raise ValueError("to write to standard output, give --format mps or --format lp")
    if parsed.output == "-":
        _print_file(formats.to_text(_read(parsed.file, parsed)[0], parsed.format))
        return PROVEN
    format = formats.format_for(parsed.output, parsed.format)
    _refuse_same_file(parsed.file, parsed.output)
    problem, found = _read(parsed.file, parsed)
    # `convert *.lp` with two matches would otherwise replace the second model by the first.
    if os.path.isfile(parsed.output) and (format == "mps") == (found == "mps") and not parsed.force:
        raise ValueError(
            f"{parsed.output} exists, and would be replaced by a model in the input's own format; "
            "give --force if that is meant"
        )
    problem.write(parsed.output, format)
    return PROVEN


def _print_file(text: str) -> None:
    """The content of a file is UTF-8, whatever the console is."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    print(text, end="")


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return printable(f"{error.filename}: {error.strerror}", None)
    return str(error) or "out of memory"


def _status_line(text: str) -> None:
    """Replace the line of progress, on a terminal only."""
    if sys.stderr is not None and sys.stderr.isatty():
        print(f"\r{text:79}\r{text}", end="", file=sys.stderr, flush=True)


def _complain(message: str) -> None:
    _status_line("")
    if sys.stderr is not None:
        lines = (printable(line, None) for line in message.split("\n"))
        print("pivotlp:", "\n".join(lines), file=sys.stderr)
