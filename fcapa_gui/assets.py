"""The icon, the manual and the example scenarios."""

from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent
# The wheel ships the checkout's `assets` and `docs` under names that cannot clash with another project's.
_PREFIX = "fcapa_" if (_ROOT / "fcapa_assets").is_dir() else ""
ASSETS, DOCS = _ROOT / f"{_PREFIX}assets", _ROOT / f"{_PREFIX}docs"
ICON = ASSETS / "icon.svg"
START = ASSETS / "examples" / "start.toml"
"""The window's opening scene."""

# Each example's file, its title, and two sentences: what it is, and what to look at.
_EXAMPLES = (
    (
        "start",
        "A surface that follows",
        "Drag User 1 about 3 m to the right, and the current and the shape turn with it. "
        "Tick Hold shape first to see what the morphing is worth.",
    ),
    (
        "paper_default",
        "The paper's default",
        "Eight users, and a sheet without material limits. "
        "Reshuffle them: the sheet still folds as far as the band allows, to gain area.",
    ),
    (
        "two_users_in_line",
        "Two users in line",
        "The aperture can barely tell these two users apart. Drag one sideways, and watch both rates rise.",
    ),
    (
        "near_field",
        "Near field",
        "Users 1 and 2 share a direction, and only focusing separates them. "
        "Open Analysis ▸ Field and select each in turn.",
    ),
    (
        "millimetre_wave",
        "Millimetre wave",
        "At 28 GHz a 15 cm sheet has narrow beams and a band of only 21 mm. "
        "See them in Analysis ▸ Pattern, and note the small gain over flat.",
    ),
    (
        "stiff_sheet",
        "A stiff sheet",
        "This sheet stretches by a fifth and tilts by 45° at most. "
        "Pin the result (Ctrl+P) and untick both material limits to see what they cost.",
    ),
    (
        "coupled",
        "A sheet in watts",
        "The current follows the sheet, and the budget is the watts that go in. "
        "Open Analysis ▸ Power for the efficiency and the gains.",
    ),
    (
        "backplane",
        "Before a backplane",
        "A metal plane sends everything forward, and the best shape is nearly flat. "
        "Untick it under Model and objective, and watch the gain over the best rigid rival.",
    ),
    (
        "reflection",
        "Around an obstacle",
        "One user has no line of sight, and is reached by way of a scatterer. "
        "Drag the scatterer, and watch that user's rate.",
    ),
    (
        "fair_service",
        "Fair service",
        "The objective is the smallest rate, so everyone gets the same. "
        "Set it back to the sum rate, and see who is left out.",
    ),
    (
        "eavesdropper",
        "An eavesdropper",
        "Drag the eavesdropper into the user's beam, and watch the secrecy rate. "
        "Analysis ▸ Field shows the null that follows it.",
    ),
    (
        "sensing",
        "A sensing target",
        "The user keeps its rate, and the rest of the power lights the target. "
        "Open Analysis ▸ Pattern, and drag the target: it pulls a lobe along.",
    ),
)
EXAMPLES = {title: ASSETS / "examples" / f"{name}.toml" for name, title, _ in _EXAMPLES}
EXAMPLE_NOTES = {title: sentences for _, title, sentences in _EXAMPLES}
OPENING_EXAMPLE = next(title for title, path in EXAMPLES.items() if path == START)
