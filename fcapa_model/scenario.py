"""The whole input, with the checks that span its parts."""

from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from .arrays import Mask, Real
from .beamforming.catalogue import objective_class, objective_name
from .beamforming.roles import USER
from .drops import random_users
from .errors import InputError
from .geometry.base_shape import distances_to_band
from .geometry.limits import limits_of, point_outside_band, require_within_limits
from .own.functions import OwnFunction
from .physics.backplane import backplane_y_m
from .physics.channel import Channel
from .physics.line_of_sight import LineOfSight, peak_gain
from .physics.models import MODELS
from .physics.multipath import multipath, scatterer_gains, scatterer_positions
from .records import Aperture, Drops, Radio, Scatterer, Solver, User, Whole
from .validation import Record

FORMAT = 3
MAX_USERS, MAX_SCATTERERS, MAX_PATHS = 256, 64, 2048
MAX_SNR_DB = 250.0


class Scenario(Record):
    """One problem to solve, for K users. It is frozen; `replace` makes an edited copy.

    Only `users` is required. A dict can stand for any of the parts: `Radio`, `Aperture`, `Solver`, `User`,
    `Drops` and `Scatterer`. `format` becomes the oldest file format that holds the scenario.
    """

    format: Whole = Field(default=1, ge=1, le=FORMAT)
    radio: Radio = Field(default_factory=Radio)
    aperture: Aperture = Field(default_factory=Aperture)
    solver: Solver = Field(default_factory=Solver)
    users: tuple[User, ...]
    drops: Drops = Field(default_factory=Drops)
    scatterers: tuple[Scatterer, ...] = ()

    newer_keys = MappingProxyType({"drops": 2, "scatterers": 2})

    @model_validator(mode="before")
    @classmethod
    def _is_within_reach(cls, values: Any) -> Any:
        """Refuse early what would otherwise give a flood of lesser errors."""
        if isinstance(values, dict):
            version = values.get("format")
            if isinstance(version, int) and version > FORMAT:
                raise ValueError(
                    f"format: {version} is newer than this program reads ({FORMAT}); update FCAPA Studio"
                )
            for key, most in (("users", MAX_USERS), ("scatterers", MAX_SCATTERERS)):
                if isinstance(values.get(key), list | tuple) and len(values[key]) > most:
                    raise ValueError(f"{key}: {len(values[key])} is over the limit of {most}; remove some")
        return values

    @model_validator(mode="after")
    def _can_be_solved(self) -> Self:
        if not self.users:
            raise ValueError("users: there are none; add at least one, with position_m = [x, y, z]")
        if not self.is_user.any():
            raise ValueError('users: none has the role "user"; add one, since the rates are theirs')
        if not any(user.weight > 0 and user.role == USER for user in self.users):
            raise ValueError("users: every weight is zero; give at least one user a positive weight")
        require_solver_fits(self.aperture, self.solver)
        _require_model_fits(self.aperture)
        _require_receivers_fit(self)
        _require_targets(self)
        _require_in_front(self)
        _require_held_shape_fits(self)
        snr = self.snr_scale**2 * _peak_gains(self) * self.aperture.footprint_m2
        if snr.max() > 10 ** (MAX_SNR_DB / 10):
            raise ValueError(
                f"radio.power_a2: the SNR would reach {10 * np.log10(snr.max()):.0f} dB, and double "
                f"precision ends near {MAX_SNR_DB:.0f} dB; lower the power or raise noise_v2_m2"
            )
        MODELS[self.aperture.model].require_room(self.aperture, channel_of(self))
        return self

    @model_validator(mode="after")
    def _in_the_oldest_format(self) -> Self:
        parts: list[Record] = [self, self.radio, self.aperture, self.solver, *self.users]
        object.__setattr__(self, "format", max(part.oldest_format() for part in parts))
        return self

    @property
    def morph_range_m(self) -> float:
        """ξ in metres: the full width of the band."""
        return self.aperture.morph_range_wavelengths * self.radio.wavelength_m

    @property
    def user_names(self) -> tuple[str, ...]:
        """K names; one that has none goes by its role and place, as "User 1" or "Eavesdropper 2"."""
        return tuple(user.name_at(k) for k, user in enumerate(self.users, 1))

    @property
    def roles(self) -> NDArray[np.str_]:
        """(K,): "user", "eavesdropper" or "sensing_target"."""
        return np.array([user.role for user in self.users])

    @property
    def is_user(self) -> Mask:
        """(K,): the receivers that have a rate."""
        return np.array([user.role == USER for user in self.users])

    @property
    def positions_m(self) -> Real:
        """(K, 3): each user's x, y and z."""
        return np.array([user.position_m for user in self.users])

    @property
    def polarizations(self) -> Real:
        """(K, 3) unit vectors."""
        vectors = np.array([user.polarization for user in self.users])
        return vectors / np.sqrt((vectors**2).sum(axis=1, keepdims=True))

    @property
    def weights(self) -> Real:
        """(K,), scaled to sum to 1. Only users have one."""
        weights = np.array([user.weight if user.role == USER else 0.0 for user in self.users])
        return weights / weights.sum()

    @property
    def noise_v2_m2(self) -> Real:
        """(K,): each user's own noise, or else the radio's."""
        return np.array([user.noise_v2_m2 or self.radio.noise_v2_m2 for user in self.users])

    @property
    def snr_scale(self) -> Real:
        """(K,) √P / σ_k, which turns a channel H_k into the normalized h_k."""
        return np.sqrt(self.radio.power_a2 / self.noise_v2_m2)


def channel_of(scenario: Scenario) -> Channel:
    users, wavelength = scenario.users, scenario.radio.wavelength_m
    plane, is_hidden = plane_y_m(scenario), behind_plane(scenario).any()
    if is_hidden or scenario.scatterers or any(user.paths or not user.line_of_sight for user in users):
        paths = multipath(users, scenario.polarizations, scenario.scatterers, wavelength)
        return paths if plane is None else paths.in_front_of(plane, scenario.positions_m[:, 1])
    return LineOfSight(scenario.positions_m, scenario.polarizations, wavelength)


def plane_y_m(scenario: Scenario) -> float | None:
    """Where its backplane is, if it has one."""
    return backplane_y_m(scenario.aperture, scenario.radio.wavelength_m)


def behind_plane(scenario: Scenario) -> Mask:
    """(K,): the users who receive nothing, because they are on or behind the backplane."""
    plane = plane_y_m(scenario)
    return np.array([plane is not None and user.position_m[1] <= plane for user in scenario.users])


def behind_plane_note(scenario: Scenario) -> str:
    """Empty if nobody is."""
    names = [name for name, hidden in zip(scenario.user_names, behind_plane(scenario), strict=True) if hidden]
    if not names:
        return ""
    who = f"{names[0]} is" if len(names) == 1 else f"{names[0]} and {len(names) - 1} more are"
    return f"{who} behind the backplane at y = {plane_y_m(scenario):.3g} m, where nothing is received."


def reads(scenario: Scenario, key: str) -> bool:
    """Whether its objective heeds that setting."""
    return key in objective_class(scenario.solver.objective).reads


def own_objective_of(scenario: Scenario) -> OwnFunction | None:
    chosen = scenario.solver.objective
    return None if isinstance(chosen, str) else chosen


def is_held(scenario: Scenario) -> bool:
    return scenario.aperture.held_shape_m is not None


def released(scenario: Scenario) -> Scenario:
    """The same scenario with a sheet that is free to morph."""
    return scenario.replace(aperture={"held_shape_m": None}) if is_held(scenario) else scenario


def target_rates(scenario: Scenario) -> Real:
    """(K,): each user's own, or else the solver's. A user without a weight has none."""
    usual = scenario.solver.target_rate or 0.0
    rates = [usual if user.target_rate is None else user.target_rate for user in scenario.users]
    return np.where(scenario.weights > 0, rates, 0.0)


def default_scenario() -> Scenario:
    """The paper's defaults with eight seeded users."""
    return Scenario(users=random_users())


def require_solver_fits(aperture: Aperture, solver: Solver) -> None:
    """The one list of what Algorithm 1 cannot do."""
    if solver.method != "paper":
        return
    if limit := next(iter(limits_of(aperture)), None):
        raise InputError(
            f"aperture.{limit}: the paper solver has no material limits; "
            "use the joint solver or remove the limit"
        )
    if not MODELS[aperture.model].suits_paper_solver:
        raise InputError(
            "solver.method: the paper solver works only with the paper's model, and aperture.model is "
            f'"{aperture.model}"; use the joint solver'
        )
    if not objective_class(solver.objective).is_weighted_rate:
        raise InputError(
            "solver.method: the paper solver maximizes only the sum rate, and solver.objective is "
            f'"{objective_name(solver.objective)}"; use the joint solver'
        )


def _require_model_fits(aperture: Aperture) -> None:
    key = "backplane_gap_wavelengths"
    if aperture.backplane_gap_wavelengths is not None and key not in MODELS[aperture.model].reads:
        raise InputError(
            f"aperture.{key}: this model's budget is on the current and not on the power, so a plane would "
            "give it gain for nothing; use the coupled model or remove the backplane"
        )


def _require_held_shape_fits(scenario: Scenario) -> None:
    if not is_held(scenario):
        return
    key, control = "aperture.held_shape_m", np.array(scenario.aperture.held_shape_m)
    if (place := point_outside_band(control, scenario.morph_range_m)) is not None:
        raise InputError(
            f"{key}[{place[0] + 1}][{place[1] + 1}]: {control[place]:.6g} m is outside the band of "
            f"±{scenario.morph_range_m / 2:.6g} m; raise morph_range_wavelengths or remove the held shape"
        )
    require_within_limits(key, scenario.aperture, control)


def _require_receivers_fit(scenario: Scenario) -> None:
    objective, name = objective_class(scenario.solver.objective), objective_name(scenario.solver.objective)
    if (role := objective.needs_role) and role not in scenario.roles:
        raise InputError(
            f'solver.objective: {name} needs a receiver with role = "{role}", and there is none; '
            "give one that role, or choose another objective"
        )
    require_few_enough(scenario.solver, len(scenario.users))


def require_few_enough(solver: Solver, receivers: int) -> None:
    most = objective_class(solver.objective).most_receivers
    if most is not None and receivers > most:
        raise InputError(
            f"users: {receivers} receivers is over the limit of {most} for the objective "
            f"{objective_name(solver.objective)}; remove some, or choose another objective"
        )


def _require_targets(scenario: Scenario) -> None:
    if not reads(scenario, "target_rate"):
        return
    for name, user in zip(scenario.user_names, scenario.users, strict=True):
        is_wanted = user.role == USER and user.weight > 0
        if is_wanted and user.target_rate is None and scenario.solver.target_rate is None:
            raise ValueError(
                f"solver.target_rate: {scenario.solver.objective} needs one for {name}; give it in bit/s/Hz"
            )
    if not (target_rates(scenario).any() or reads(scenario, "power_a2")):  # the least power would be none
        raise ValueError("solver.target_rate: every target is zero; give a user with a weight a higher one")


def _require_in_front(scenario: Scenario) -> None:
    objective = objective_class(scenario.solver.objective)
    needs = (target_rates(scenario) if reads(scenario, "target_rate") else scenario.weights) > 0
    needs |= scenario.roles == objective.needs_role
    if objective.serves_everyone and needs[behind_plane(scenario)].any():
        raise ValueError(
            f"users: {behind_plane_note(scenario)} This objective must reach them; move them in front"
        )


def _peak_gains(scenario: Scenario) -> Real:
    """(K,) bounds on |H_k|². On the way, it refuses whatever is too near for the channel model."""
    users, wavelength = scenario.users, scenario.radio.wavelength_m
    names = [(f"users[{k}].position_m", name) for k, name in enumerate(scenario.user_names, 1)]
    amplitudes = _peak_amplitudes(scenario, scenario.positions_m, names, "user")

    own = [(k, n, path) for k, user in enumerate(users) for n, path in enumerate(user.paths, 1)]
    if len(own) > MAX_PATHS:
        raise ValueError(f"users: {len(own)} paths in all is over the limit of {MAX_PATHS}; remove some")
    if own:
        names = [(f"users[{k + 1}].paths[{n}].source_m", f"path {n} of {names[k][1]}") for k, n, _ in own]
        sources = np.array([path.source_m for _, _, path in own])
        gains = np.abs([complex(*path.gain) for _, _, path in own])
        np.add.at(
            amplitudes, [k for k, _, _ in own], gains * _peak_amplitudes(scenario, sources, names, "source")
        )

    if scenario.scatterers:
        places = scatterer_positions(scenario.scatterers)
        names = [(f"scatterers[{n}].position_m", f"Scatterer {n}") for n in range(1, len(places) + 1)]
        reaching = _peak_amplitudes(scenario, places, names, "scatterer")
        gaps = np.linalg.norm(scenario.positions_m[:, None] - places, axis=-1)
        if gaps.min() < wavelength:
            k, n = np.unravel_index(gaps.argmin(), gaps.shape)
            raise ValueError(
                f"{names[n][0]}: {names[n][1]} is {gaps.min():.3g} m from {scenario.user_names[k]}; the "
                f"channel model needs one wavelength ({wavelength:.3g} m), so move them apart"
            )
        amplitudes += (
            np.abs(scatterer_gains(scenario.scatterers, scenario.positions_m, wavelength)) @ reaching
        )
    return amplitudes**2


def _peak_amplitudes(scenario: Scenario, points: Real, names: list[tuple[str, str]], kind: str) -> Real:
    """The largest |H| toward each point. `names` has each one's key, and what a message calls it."""
    wavelength = scenario.radio.wavelength_m
    distances = distances_to_band(scenario.aperture, scenario.morph_range_m, points, wavelength)
    if distances.min() < wavelength:
        key, name = names[int(distances.argmin())]
        raise ValueError(
            f"{key}: {name} is {distances.min():.3g} m from the volume that the surface can reach; the "
            f"channel model needs one wavelength ({wavelength:.3g} m), so move the {kind} away or reduce "
            "the morphing range"
        )
    return np.sqrt(peak_gain(wavelength, distances))
