"""What a mixture's table holds of each component alone."""

import re
from typing import Any

import CoolProp.CoolProp as CP
import numpy as np
from numpy.polynomial import chebyshev

from fluid_table import transport
from fluid_table.fit import rounded

TERMS = 16
# Fuller, Ensley and Giddings's diffusion volumes, as Poling et al. (2001) list them.
ATOMS = {"C": 15.9, "H": 2.31, "O": 6.11, "N": 4.54, "F": 14.7, "Cl": 21.0, "Br": 21.9, "I": 29.8}
MOLECULES = {"CarbonDioxide": 26.9, "Ammonia": 20.7, "Water": 13.1, "Nitrogen": 18.5}


def diffusion_volume(name: str) -> float:
    if name in MOLECULES:
        return MOLECULES[name]
    formula = re.sub(r"[_{}]", "", CP.get_fluid_param_string(name, "formula").split()[0])
    atoms = re.findall(r"([A-Z][a-z]?)(\d*)", formula)
    if not atoms or any(atom not in ATOMS for atom, _ in atoms) or "(" in formula:
        raise ValueError(f"{name} has no diffusion volume")
    return round(sum(ATOMS[atom] * int(count or 1) for atom, count in atoms), 2)


def describe(name: str, coldest: float, hottest: float) -> dict[str, Any]:
    """Series in T for the logarithms of the saturated transport properties."""
    state = CP.AbstractState("HEOS", name)
    source = transport.of_pure(name)

    def logarithms(T: float) -> Any:  # noqa: ANN401
        P = CP.saturation_ancillary(name, "P", 0, "T", T)
        k_l, mu_l, sigma = source.liquid(P, T)
        return np.log([k_l, mu_l, *source.vapor(P, T), sigma])

    state.update(CP.PQ_INPUTS, 0.9 * state.p_critical(), 0)
    hottest = min(hottest, state.T())
    nodes = chebyshev.chebpts1(3 * TERMS)
    while True:  # A model that fails in the cold is used as far down as it goes.
        try:
            values = [logarithms(coldest + (u + 1) / 2 * (hottest - coldest)) for u in nodes]
            break
        except ValueError:
            coldest += 5
            if coldest > hottest - 10:
                raise
    series = chebyshev.chebfit(nodes, values, TERMS - 1).T
    return {
        "name": name,
        "molar_mass": state.molar_mass(),
        "critical_pressure": state.p_critical(),
        "diffusion_volume": diffusion_volume(name),
        "temperature": [coldest, hottest],
        **dict(zip(("k_l", "mu_l", "k_v", "mu_v", "sigma"), map(rounded, series), strict=True)),
    }
