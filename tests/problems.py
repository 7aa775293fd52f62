"""Scenes with roles, own objectives, and optima that are found without the product's beamformers."""

import warnings
from itertools import combinations

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import minimize
from scipy.special import softmax

from fcapa_model import Scenario, User, random_users

RIGID = {"shape": "flat", "morph_range_wavelengths": 0}
CIRCUIT_A2 = 0.01


def mean_rate(links):
    return links.rates[links.roles == "user"].mean()


def proportional_fairness(links):
    return np.log(links.rates).sum()


def energy_efficiency(links):
    return links.rates.sum() / (links.powers_a2.sum() + CIRCUIT_A2)


def placed(users, others, role):
    return [User(position_m=one) for one in users] + [User(position_m=one, role=role) for one in others]


def seeded(seed, users, others=0, role="eavesdropper", aperture=RIGID, **solver):
    places = [user.position_m for user in random_users(users + others, seed)]
    return Scenario(users=placed(places[:users], places[users:], role), aperture=aperture, solver=solver)


def channel_rows(result):
    """F with Q̃ = F Fᴴ, in units of the noise and the budget."""
    scale = result.scenario.snr_scale
    sizes, modes = np.linalg.eigh(result.gram * scale * scale[:, None])
    return modes * np.sqrt(sizes.clip(min=0))


def wiretap_capacity(result):
    user, eavesdropper = (np.eye(2) + np.outer(row.conj(), row) for row in channel_rows(result))
    return max(0.0, np.log2(eigh(user, eavesdropper, eigvals_only=True)[-1]))


def secrecy_of(snr, scenario):
    """The definition, with loops."""
    total, listeners = 0.0, np.flatnonzero(scenario.roles == "eavesdropper")
    for k in np.flatnonzero(scenario.is_user):
        heard = [np.log2(1 + snr[m, k] / (1 + np.delete(snr[m], k).sum())) for m in (k, *listeners)]
        total += scenario.weights[k] * max(0.0, heard[0] - max(heard[1:]))
    return total


def best_illumination_db(result):
    """The semidefinite relaxation. Each covariance is in the amplitudes that the receivers get."""
    import cvxpy as cp

    scenario, rows = result.scenario, channel_rows(result)
    count, gains = len(rows), (np.abs(rows) ** 2).sum(axis=1)
    users, targets = np.flatnonzero(scenario.is_user), np.flatnonzero(~scenario.is_user)
    rates = [scenario.users[k].target_rate or scenario.solver.target_rate for k in users]
    sinrs, price = 2.0 ** np.array(rates) - 1, np.linalg.inv(rows @ rows.conj().T)
    covariances, received, power = [], [], 0
    for stream in [*users, None]:
        sizes = np.where(scenario.is_user, 1.0, gains)
        if stream is not None:
            sizes[stream] = sinrs[list(users).index(stream)]
        covariances.append(cp.Variable((count, count), hermitian=True))
        received.append(cp.multiply(sizes, cp.real(cp.diag(covariances[-1]))))
        power += cp.real(cp.trace((price * np.sqrt(np.outer(sizes, sizes))) @ covariances[-1]))
    total, weakest = sum(received), cp.Variable()
    conditions = [one >> 0 for one in covariances] + [power <= 1]
    conditions += [total[t] / gains[targets].min() >= weakest for t in targets]
    for n, k in enumerate(users):
        conditions.append(received[n][k] / sinrs[n] >= 1 + sum(received[:n] + received[n + 1 :])[k])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        cp.Problem(cp.Maximize(weakest), conditions).solve(solver="CLARABEL")
    return 10 * np.log10(weakest.value * gains[targets].min())


def best_by_duality(result, function, every_set=False):
    """The downlink reaches just the uplink's rates, with the same power. `function(rates, power_a2)`."""
    rows, budget = channel_rows(result), result.scenario.radio.power_a2

    def best_for(users):
        gram = rows[users] @ rows[users].conj().T

        def cost(x):  # ln of the part of the budget, then ln of each share
            shares = np.exp(x[0]) * softmax(x[1:])
            error = np.linalg.inv(np.eye(len(users)) + gram * np.sqrt(np.outer(shares, shares)))
            return -function(-np.log2(error.diagonal().real.clip(max=1 - 1e-15)), budget * shares.sum())

        bounds = [(-20, 0)] + [(-8, 8)] * len(users)
        return -minimize(cost, [-2.0] + [0.0] * len(users), bounds=bounds, method="L-BFGS-B").fun

    sizes = range(1 if every_set else len(rows), len(rows) + 1)
    return max(best_for(list(users)) for size in sizes for users in combinations(range(len(rows)), size))
