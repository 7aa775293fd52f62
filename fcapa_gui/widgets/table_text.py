"""A table's cells as a spreadsheet and as LaTeX want them."""

import re
from collections.abc import Sequence
from decimal import Decimal

Rows = Sequence[Sequence[str]]
_NUMBER = re.compile(r"([-+−]?[0-9]+(?:\.[0-9]+)?)(?:e([-+]?[0-9]+))?")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
        "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "…": r"\dots{}", "–": "--",
        "−": "$-$", "×": r"$\times$", "÷": r"$\div$", "±": r"$\pm$", "²": "$^2$", "°": r"$^\circ$",
        "∫": r"$\int$", "‖": r"$\|$", "∇": r"$\nabla$", "→": r"$\to$", "≥": r"$\geq$", "≤": r"$\leq$",
        "λ": r"$\lambda$", "ξ": r"$\xi$", "ζ": r"$\zeta$", "µ": r"$\mu$", "Ω": r"$\Omega$",
    }
)  # fmt: skip


def with_numbers(rows: Rows) -> list[list[object]]:
    """Numbers, with their digits as they are, in place of their text. The first column holds names."""
    return [[name, *map(_number_or_text, figures)] for name, *figures in rows]


def latex_table(header: Sequence[str], rows: Rows) -> str:
    """A `tabular` that needs no package."""
    lines = [_latex_line(name, figures) for name, *figures in (header, *rows)]
    columns = "l" + "r" * (len(header) - 1)
    inside = [r"\hline", lines[0], r"\hline", *lines[1:], r"\hline"]
    return "\n".join(
        [rf"\begin{{tabular}}{{{columns}}}", *(f"  {line}" for line in inside), "\\end{tabular}\n"]
    )


def _number_or_text(text: str) -> object:
    return Decimal(text.replace("−", "-")) if _NUMBER.fullmatch(text) else text


def _latex_line(name: str, figures: Sequence[str]) -> str:
    # The \\ that ends the line before would take a * or a [ for its own argument.
    guard = "{}" if name.lstrip().startswith(("*", "[")) else ""
    return guard + " & ".join([_latex_text(name), *map(_latex_figure, figures)]) + r" \\"


def _latex_figure(text: str) -> str:
    number = _NUMBER.fullmatch(text)
    if number is None:
        return _latex_text(text)
    power = rf" \times 10^{{{int(number[2])}}}" if number[2] else ""
    return f"${number[1].replace('−', '-')}{power}$"


def _latex_text(text: str) -> str:
    return " ".join(text.split()).translate(_LATEX)
