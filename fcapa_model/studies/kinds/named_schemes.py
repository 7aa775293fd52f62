"""The schemes that a study can name: those of a comparison, FCAPA at another ξ, and the two solvers."""

import re

from ...analysis.schemes import SCHEMES, Scheme, Style, unchanged
from ...errors import InputError

SOLVERS = {
    "joint": Scheme("Joint solver", unchanged, settings={"solver": {"method": "joint"}}),
    "paper": Scheme("Paper solver", unchanged, settings={"solver": {"method": "paper"}}),
}
_LEFT_TO_OWN_SCHEMES = ("capa_backed", "two_layers", "fim")
"""Release 1.1.0 let a function have these names, so in a study with such a function they still mean it."""
_OTHER_RANGE = re.compile(r"fcapa_xi(\d{1,2}(?:\.\d+)?)")
_RANGE_STYLES = {4.0: Style("#7f1d1d", "^", "-"), 1.0: Style("#e6ab02", "v", "-")}


def scheme_named(name: str) -> Scheme:
    if match := _OTHER_RANGE.fullmatch(name):
        xi = float(match[1])
        settings = {"aperture": {"morph_range_wavelengths": xi, "held_shape_m": None}}
        return Scheme(f"FCAPA, ξ = {xi:g}λ", unchanged, style=_RANGE_STYLES.get(xi), settings=settings)
    if name in SOLVERS:
        return SOLVERS[name]
    if name not in SCHEMES:
        raise unknown_scheme(name)
    return SCHEMES[name]


def is_built_in(name: str) -> bool:
    """Whether a table or a legend could take this name for that of a built-in scheme."""
    schemes = {key: scheme for key, scheme in (SCHEMES | SOLVERS).items() if key not in _LEFT_TO_OWN_SCHEMES}
    taken = {text.casefold() for key, scheme in schemes.items() for text in (key, scheme.title)}
    plain = name.casefold().partition(", ξ")[0].strip()
    return plain in taken or _OTHER_RANGE.fullmatch(plain) is not None


def unknown_scheme(name: str) -> InputError:
    return InputError(f"{name!r} is unknown; use {', '.join(SCHEMES)} or fcapa_xi<ξ>")
