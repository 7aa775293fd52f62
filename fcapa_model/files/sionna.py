"""Users from the paths that Sionna RT has traced. Sionna itself is not needed.

A path's channel at the aperture's centre is −j 4πη a / 3λ², and its gain is that ÷ the channel of a line of
sight to its source. So a right trace gives a direct path the gain 1 + 0j, which tells it from a wrong one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real
from ..errors import InputError
from ..records import MAX_PATHS_A_USER, SPEED_OF_LIGHT, PropagationPath, Radio, User
from ..validation import real_array, real_number

_LEAST_PATTERN = 1e-6
"""Along its own axis a dipole sends nothing."""
_TOLERANCE = 2e-3
"""Of a direct path's gain and direction. Sionna computes in single precision."""
_DEFAULT_FREQUENCY_HZ = 3.5e9
"""That of a scene whose frequency was never set."""
_USE_DIPOLES = 'trace with one upright pattern="dipole", polarization="V" antenna at each end'
_USE_CIR = "pass both results of paths.cir(normalize_delays=False) as they are"


class _Trace(NamedTuple):
    """In Sionna's axes, from the transmitter. The first four are (K, paths)."""

    a: Complex
    tau: Real
    theta: Real
    phi: Real
    receivers_m: Real
    frequency_hz: float

    @property
    def found(self) -> Any:
        """Sionna pads the arrays with paths that do not exist."""
        return (self.a != 0) & (self.tau >= 0) & (np.sin(self.theta) > _LEAST_PATTERN)

    @property
    def departures(self) -> Real:
        """(K, paths, 3) unit vectors."""
        theta, phi = self.theta, self.phi
        return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)

    @property
    def phases(self) -> Real:
        return 2 * np.pi * self.frequency_hz * self.tau

    @property
    def gains(self) -> Complex:
        """A line of sight to the source has the channel −jη e^{−jωτ} sin²θ / 2λcτ."""
        pattern = np.where(self.found, 1.5 * np.sin(self.theta) ** 2, np.inf)
        return self.a * np.exp(1j * self.phases) * 2 * self.phases / pattern

    @property
    def phase_tolerances(self) -> Real:
        return 0.01 + 5e-7 * np.abs(self.phases)

    @property
    def has_unit_gain(self) -> Any:
        gains = self.gains
        return (np.abs(np.abs(gains) - 1) < _TOLERANCE) & (np.abs(np.angle(gains)) < self.phase_tolerances)


def users_from_sionna_scene(scene: Any, paths: Any, *, heading_deg: float) -> tuple[User, ...]:
    """One user for each receiver of a Sionna RT `Scene`, with its name and its strongest 64 `Paths`.

    The scene's one transmitter is the aperture's centre, and every device has one upright
    `pattern="dipole"`, `polarization="V"` antenna. The aperture is upright, and faces `heading_deg` from
    Sionna's +x toward its +y. Solve the users at the scene's frequency.
    """
    if not (hasattr(scene, "transmitters") and hasattr(paths, "cir")):
        raise InputError("scene, paths: must be Sionna RT's Scene, and the Paths that its solver gave for it")
    if len(scene.transmitters) != 1:
        raise InputError(
            f"scene: has {len(scene.transmitters)} transmitters; keep one, the aperture's centre"
        )
    for name in ("tx_array", "rx_array"):
        _require_dipole(name, getattr(paths, name), type(scene.frequency))
    devices = [*scene.transmitters.values(), *scene.receivers.values()]
    for device in devices:
        if np.abs(np.ravel(device.orientation)[1:]).max() > _TOLERANCE:
            raise InputError(f"scene: {device.name!r} is tilted, as by look_at; {_USE_DIPOLES}")
    places = np.array([np.ravel(device.position) for device in devices], float)
    traced = np.hstack([np.reshape(paths.sources, (3, -1)), np.reshape(paths.targets, (3, -1))]).T
    if traced.shape != places.shape or not np.allclose(traced, places):
        raise InputError("paths: were traced for other devices or positions than the scene's; trace again")
    frequency = float(np.ravel(scene.frequency)[0])
    a, tau = paths.cir(normalize_delays=False, out_type="numpy")
    trace = _trace(a, tau, paths.theta_t, paths.phi_t, places[1:], places[0], frequency)
    # cir multiplies paths.a by exp(−jωτ), at the frequency of the trace.
    real, imaginary = (np.reshape(part, trace.a.shape) for part in paths.a)
    turns = np.angle(trace.a * np.exp(1j * trace.phases) * (real - 1j * imaginary))
    if (np.abs(turns) > trace.phase_tolerances)[trace.found].any():
        raise InputError(f"paths: were not traced at the scene's {frequency:g} Hz; trace again")
    if trace.found.any():
        is_direct = ~np.asarray(paths.interactions).any(axis=0).reshape(trace.a.shape) & trace.found
        if (is_direct & _is_off_axis(trace) & ~trace.has_unit_gain).any():
            raise InputError(f"paths: a direct path's gain is not 1 + 0j; {_USE_DIPOLES}")
    users = _users(trace, heading_deg)
    return tuple(user.replace(name=device.name) for user, device in zip(users, devices[1:], strict=True))


def users_from_sionna(
    a: Any,
    tau: ArrayLike,
    theta_t: ArrayLike,
    phi_t: ArrayLike,
    receivers_m: ArrayLike,
    *,
    frequency_hz: float,
    aperture_position_m: ArrayLike,
    heading_deg: float,
) -> tuple[User, ...]:
    """`users_from_sionna_scene` for saved arrays: one user for each of the (K, 3) receivers, in metres.

    Pass `a, tau = paths.cir(normalize_delays=False)`, and `paths.theta_t` and `paths.phi_t` in radians,
    traced at `frequency_hz` from `aperture_position_m`. Only a direct path can show that the frequency and
    the antennas were right.
    """
    if isinstance(a, list | tuple) and len(a) == 2 and np.ndim(a[0]) >= 5 and not np.iscomplexobj(a[0]):
        a = np.asarray(a[0]) + 1j * np.asarray(a[1])  # unless it is asked for NumPy, Sionna gives two parts
    trace = _trace(a, tau, theta_t, phi_t, receivers_m, aperture_position_m, frequency_hz)
    straight = _straight_paths(trace)
    _require_right_gains(trace, straight)
    if np.ndim(a) == 5 and not trace.has_unit_gain[straight].any():
        raise InputError(f"a: has no time axis, like paths.a, which lacks the delays' phases; {_USE_CIR}")
    return _users(trace, heading_deg)


def _require_dipole(name: str, array: Any, float_type: Any) -> None:
    if array.num_ant != 1:
        raise InputError(f"scene.{name}: has {array.num_ant} antennas; {_USE_DIPOLES}")
    theta, phi = [0.4, 1.1, 1.6, 2.5], [0.0, 2.0, -1.0, 3.0]
    fields = array.antenna_pattern.patterns[0](float_type(theta), float_type(phi))
    along_theta, along_phi = (np.asarray(field.real) + 1j * np.asarray(field.imag) for field in fields)
    if np.abs(along_theta - np.sqrt(1.5) * np.sin(theta)).max() + np.abs(along_phi).max() > _TOLERANCE:
        raise InputError(f"scene.{name}: has another pattern or polarization; {_USE_DIPOLES}")


def _trace(
    a: Any, tau: Any, theta: Any, phi: Any, receivers_m: Any, origin_m: Any, frequency_hz: float
) -> _Trace:
    receivers = real_array("receivers_m", np.asarray(receivers_m))
    origin = real_array("aperture_position_m", np.asarray(origin_m)).ravel()
    if receivers.ndim != 2 or receivers.shape[1] != 3 or origin.size != 3:
        raise InputError("receivers_m, aperture_position_m: must have the shapes (K, 3) and (3,)")
    shape = len(receivers), np.shape(tau)[-1] if np.ndim(tau) > 1 else 1
    named = {"a": a, "tau": tau, "theta_t": theta, "phi_t": phi}
    a, tau, theta, phi = (_by_path(name, values, shape) for name, values in named.items())
    if a.size and not np.iscomplexobj(named["a"]):
        raise InputError(f"a: is real, so it lacks the phases; {_USE_CIR}")
    exists = (a != 0) & (tau >= 0)
    if ((np.abs(theta - np.pi / 2) > np.pi / 2 + 1e-6) | (np.abs(phi) > 2 * np.pi + 1e-6))[exists].any():
        raise InputError(
            "theta_t, phi_t: must be in radians and in this order, with theta_t from 0 to π; "
            "pass Sionna's own, not degrees"
        )
    if (tau > 1e6 / SPEED_OF_LIGHT).any():
        raise InputError(f"tau: must be in seconds (got {tau.max():g}); {_USE_CIR}")
    return _Trace(a, tau, theta, phi, receivers - origin, Radio(frequency_hz=frequency_hz).frequency_hz)


def _by_path(name: str, values: Any, shape: tuple[int, int]) -> Any:
    """(K, paths), without the axes of the transmitters, the antennas and the time."""
    array = np.asarray(values)
    if array.dtype.kind not in ("fiuc" if name == "a" else "fiu") or not np.isfinite(array).all():
        raise InputError(f"{name}: must be finite {'' if name == 'a' else 'real '}numbers")
    # Of Sionna's own five or six axes, the fifth counts the paths.
    are_paths = array.shape[4] == shape[1] if array.ndim > 4 else shape[1] in (*array.shape[1:], 1)
    if array.shape[:1] != shape[:1] or array.size != shape[0] * shape[1] or not are_paths:
        raise InputError(
            f"{name}: has the shape {array.shape}, for {shape[0]} receivers; trace with one transmitter, "
            "one antenna at each end and one time step"
        )
    return array.reshape(shape).astype(complex if name == "a" else float)


def _is_off_axis(trace: _Trace) -> Any:
    """Near a dipole's axis, the angle's rounding spoils the gain."""
    return np.sin(trace.theta) > 0.05


def _straight_paths(trace: _Trace) -> Any:
    """(K, paths): those along the straight line to their receivers, which may pass through walls."""
    distances = np.linalg.norm(trace.receivers_m, axis=1, keepdims=True)
    excess = SPEED_OF_LIGHT * trace.tau - distances
    for k in np.flatnonzero((trace.found & (excess < -1e-3 * distances)).any(axis=1)):
        raise InputError(
            f"tau: a path to receiver {k + 1} is shorter than the straight line; pass "
            "normalize_delays=False to cir, and trace from aperture_position_m with one antenna at each end"
        )
    misses = np.linalg.norm(distances[..., None] * trace.departures - trace.receivers_m[:, None], axis=-1)
    for k in np.flatnonzero(
        (trace.found & (excess < 1e-5 * distances) & (misses > 0.2 * distances)).any(axis=1)
    ):
        raise InputError(
            f"theta_t, phi_t: the direct path to receiver {k + 1} does not leave toward it; pass the angles "
            "of departure in radians, and the positions in Sionna's axes"
        )
    misses = np.where(trace.found & _is_off_axis(trace), np.maximum(misses, excess) / distances, np.inf)
    if (((misses < _TOLERANCE) & trace.has_unit_gain).sum(axis=1) > 1).any():
        raise InputError("a: a receiver has two direct paths; trace with one antenna at each end")
    # Far away, a reflection from the ground comes close too.
    return (misses < _TOLERANCE) & (misses == misses.min(axis=1, keepdims=True, initial=np.inf))


def _require_right_gains(trace: _Trace, straight: Any) -> None:
    """A straight path has the gain 1 + 0j, or behind a wall a weaker one with some phase."""
    gains, is_right = trace.gains[straight], trace.has_unit_gain[straight]
    sizes = np.abs(gains)
    is_wrong = (sizes > 1 - _TOLERANCE) & ~is_right  # too strong for a wall
    if not is_wrong.any() and (is_right.any() or not gains.size):
        return
    worst = int(np.argmax(sizes * is_wrong if is_wrong.any() else sizes))
    k, n = np.argwhere(straight)[worst]
    size, tolerance = sizes[worst], trace.phase_tolerances[k, n]
    fault = f"the direct path to receiver {k + 1} has the gain {gains[worst]:.3f}, not 1 + 0j"

    def is_real_at(frequency_hz: float) -> bool:
        turn = np.angle(trace.a[k, n]) + 2 * np.pi * frequency_hz * trace.tau[k, n]
        return bool(abs(np.sin(turn)) < min(tolerance * max(frequency_hz / trace.frequency_hz, 1), 0.1))

    if abs(np.angle(trace.a[k, n])) < min(tolerance, 0.1) and abs(size - 1) < _TOLERANCE:
        raise InputError(f"a: {fault}: it lacks the delay's phase, as paths.a does; {_USE_CIR}")
    # Another pattern scales each gain by a real number, and another frequency all by its ratio.
    are_alike = np.count_nonzero(np.abs(sizes / size - 1) < 1e-5) > 1 and tolerance > 0.1
    if not is_real_at(trace.frequency_hz):
        for traced in (trace.frequency_hz / size, _DEFAULT_FREQUENCY_HZ):
            if is_real_at(traced) or are_alike:
                raise InputError(f"frequency_hz: {fault}, as if traced at {traced:.5g} Hz; give the scene's")
    if is_real_at(trace.frequency_hz) or is_wrong.any():
        raise InputError(f"a: {fault}, as with another pattern; {_USE_DIPOLES}, and check frequency_hz")


def _users(trace: _Trace, heading_deg: float) -> tuple[User, ...]:
    heading = np.radians(real_number("heading_deg", heading_deg))
    # Columns: the aperture's x, y and z in Sionna's axes.
    axes = np.array(
        [[np.sin(heading), np.cos(heading), 0], [-np.cos(heading), np.sin(heading), 0], [0, 0, 1]]
    )
    sources, gains = SPEED_OF_LIGHT * trace.tau[..., None] * trace.departures @ axes, trace.gains
    users = []
    for k, found in enumerate(map(np.flatnonzero, trace.found)):
        kept = found[np.argsort(-np.abs(trace.a[k, found]), kind="stable")[:MAX_PATHS_A_USER]]
        paths = tuple(PropagationPath(source_m=sources[k, n], gain=gains[k, n]) for n in kept)
        users.append(User(position_m=trace.receivers_m[k] @ axes, line_of_sight=False, paths=paths))
    return tuple(users)
