"""The icon and the example scenarios."""

from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent
# The wheel ships the checkout's `assets` under a name that cannot clash with another project's.
ASSETS = _ROOT / "fcapa_assets" if (_ROOT / "fcapa_assets").is_dir() else _ROOT / "assets"
ICON = ASSETS / "icon.svg"
START = ASSETS / "examples" / "start.toml"
"""The window's opening scene."""
EXAMPLES = {
    title: ASSETS / "examples" / f"{name}.toml"
    for name, title in (
        ("start", "A surface that follows"),
        ("paper_default", "The paper's default"),
        ("two_users_in_line", "Two users in line"),
        ("near_field", "Near field"),
        ("millimetre_wave", "Millimetre wave"),
        ("stiff_sheet", "A stiff sheet"),
        ("coupled", "A sheet in watts"),
        ("reflection", "Around an obstacle"),
        ("fair_service", "Fair service"),
    )
}
