"""Users from the paths that Sionna RT has traced. Sionna itself is not needed."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real
from ..errors import InputError
from ..physics.line_of_sight import IMPEDANCE, LineOfSight
from ..records import MAX_PATHS_A_USER, SPEED_OF_LIGHT, PropagationPath, Radio, User
from ..validation import real_array, real_number

_LEAST_PATTERN = 1e-6
"""Along its own axis a dipole sends nothing."""
_AXES_OF_A = 6
"""Unless it is asked for NumPy, Sionna gives a real and an imaginary part, each with so many axes."""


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
    """One user for each of the (K, 3) receivers, with its strongest 64 paths, the direct one among them.

    Trace from one transmitter at `aperture_position_m`, with one upright `pattern="dipole"` antenna and
    `polarization="V"` at each end. Pass `a, tau = paths.cir(normalize_delays=False)`, `paths.theta_t` and
    `paths.phi_t`. The aperture is upright, and faces `heading_deg` from Sionna's +x toward its +y.
    """
    wavelength = Radio(frequency_hz=frequency_hz).wavelength_m
    receivers = real_array("receivers_m", np.asarray(receivers_m))
    origin = real_array("aperture_position_m", np.asarray(aperture_position_m)).ravel()
    if receivers.ndim != 2 or receivers.shape[1] != 3 or origin.size != 3:
        raise InputError("receivers_m, aperture_position_m: must have the shapes (K, 3) and (3,)")
    if isinstance(a, list | tuple) and len(a) == 2 and np.ndim(a[0]) == _AXES_OF_A:
        a = np.asarray(a[0]) + 1j * np.asarray(a[1])
    delays = _by_path("tau", tau, len(receivers), None)
    amplitudes, theta, phi = (
        _by_path(name, values, *delays.shape)
        for name, values in (("a", a), ("theta_t", theta_t), ("phi_t", phi_t))
    )
    heading = np.radians(real_number("heading_deg", heading_deg))
    # Rows: the aperture's x, y and z in Sionna's axes.
    axes = np.array(
        [[np.sin(heading), -np.cos(heading), 0], [np.cos(heading), np.sin(heading), 0], [0, 0, 1]]
    )
    departures = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)
    sources, positions = (
        SPEED_OF_LIGHT * delays[..., None] * departures @ axes.T,
        (receivers - origin) @ axes.T,
    )

    users = []
    for k, position in enumerate(positions):
        found = np.flatnonzero((amplitudes[k] != 0) & (delays[k] >= 0) & (np.sin(theta[k]) > _LEAST_PATTERN))
        if (SPEED_OF_LIGHT * delays[k, found] < 0.999 * np.linalg.norm(position)).any():
            raise InputError(
                f"tau: a path to receiver {k + 1} is shorter than the straight line; pass "
                "normalize_delays=False to cir, and check aperture_position_m"
            )
        kept = found[np.argsort(-np.abs(amplitudes[k, found]), kind="stable")[:MAX_PATHS_A_USER]]
        paths = _paths(amplitudes[k, kept], sources[k, kept], wavelength)
        users.append(User(position_m=position, line_of_sight=False, paths=paths))
    return tuple(users)


def _by_path(name: str, values: Any, receivers: int, paths: int | None) -> Any:
    """(K, paths), without the axes of the transmitters, the antennas and the time."""
    array = np.asarray(values)
    if array.dtype.kind not in "fiuc" or not np.isfinite(array).all():
        raise InputError(f"{name}: must be finite numbers")
    others = [length for length in array.shape[1:] if length != 1] or [1]
    if array.shape[:1] != (receivers,) or len(others) > 1 or paths not in (None, others[0]):
        raise InputError(
            f"{name}: has the shape {array.shape}, for {receivers} receivers; trace with one transmitter, "
            "one antenna at each end and one time step"
        )
    return array.reshape(receivers, others[0]).astype(complex if name == "a" else float)


def _paths(amplitudes: Complex, sources: Real, wavelength_m: float) -> tuple[PropagationPath, ...]:
    """A path's channel at the aperture's centre is −j 4πη a / 3λ². The gain is that ÷ a line of sight's."""
    if not len(sources):
        return ()
    centre, upright = np.zeros(1), np.tile([0.0, 0.0, 1.0], (len(sources), 1))
    direct = LineOfSight(sources, upright, wavelength_m).rays(centre, centre).channel(centre)[:, 0]
    gains = -4j * np.pi * IMPEDANCE * amplitudes / (3 * wavelength_m**2) / direct
    return tuple(
        PropagationPath(source_m=source, gain=gain) for source, gain in zip(sources, gains, strict=True)
    )
