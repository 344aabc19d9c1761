"""Viscosity, conductivity and surface tension at saturation, from the best source at hand."""

import math
from typing import Any, Protocol

import CoolProp.CoolProp as CP
import numpy as np
from numpy.polynomial.polynomial import Polynomial, polyval

from fluid_table.states import Substance, Vector


class Transport(Protocol):
    source: str

    def liquid(self, pressure: float, temperature: float) -> tuple[float, float, float]:
        """Conductivity, viscosity and surface tension at the bubble point."""

    def vapor(self, pressure: float, temperature: float) -> tuple[float, float]:
        """Conductivity and viscosity at the dew point."""


class FromLibrary:
    """For a pure fluid, a pseudo-pure blend, or anything in REFPROP."""

    def __init__(self, state: Any, source: str) -> None:  # noqa: ANN401
        self._state = state
        self.source = source

    def liquid(self, pressure: float, temperature: float) -> tuple[float, float, float]:
        self._state.update(CP.PQ_INPUTS, pressure, 0)
        return self._state.conductivity(), self._state.viscosity(), self._state.surface_tension()

    def vapor(self, pressure: float, temperature: float) -> tuple[float, float]:
        self._state.update(CP.PQ_INPUTS, pressure, 1)
        return self._state.conductivity(), self._state.viscosity()


class R114:
    """CoolProp has no viscosity or conductivity for it."""

    source = (
        "the PPDS equations of the VDI Heat Atlas, as the chemicals package lists them, "
        "with the vapour as a dilute gas"
    )

    def liquid(self, pressure: float, temperature: float) -> tuple[float, float, float]:
        ratio = (852.495 - temperature) / (temperature + 53.946)
        viscosity = 1.04e-5 * math.exp(1.87065 * ratio ** (1 / 3) + 0.72922 * ratio ** (4 / 3))
        conductivity = polyval(temperature, [0.1382, -2.496e-4, 1e-9, 1.9e-11, -3e-14])
        return (
            float(conductivity),
            viscosity,
            CP.saturation_ancillary("R114", "I", 0, "T", temperature),
        )

    def vapor(self, pressure: float, temperature: float) -> tuple[float, float]:
        conductivity = polyval(temperature, [-6.889e-3, 6e-5, -8.89e-9])
        return float(conductivity), float(polyval(temperature, [9.82e-7, 3.6272e-8, -3.272e-12]))


class R22(FromLibrary):
    """CoolProp's liquid is 22 % too thin, and its vapour about 10 % too viscous and conductive."""

    TEMPERATURES = (200, 225, 250, 275, 300, 325, 350)
    LIQUID_VISCOSITY = (544.0e-6, 379.4e-6, 279.6e-6, 211.7e-6, 161.0e-6, 120.1e-6, 83.1e-6)
    VAPOR_VISCOSITY = (8.37e-6, 9.40e-6, 10.41e-6, 11.44e-6, 12.61e-6, 14.21e-6, 17.33e-6)
    VAPOR_CONDUCTIVITY = (0.00554, 0.00668, 0.00799, 0.00953, 0.01151, 0.01452, 0.02129)

    def __init__(self, state: Any) -> None:  # noqa: ANN401
        super().__init__(
            state,
            "the same, with both viscosities and the vapour's conductivity scaled to the VDI Heat "
            "Atlas's table, as the chemicals package lists it",
        )

        def factor(key: str, quality: int, table: tuple[float, ...]) -> Polynomial:
            own = [CP.PropsSI(key, "T", T, "Q", quality, "R22") for T in self.TEMPERATURES]
            return Polynomial.fit(self.TEMPERATURES, np.divide(table, own), 3)

        self._mu_l = factor("V", 0, self.LIQUID_VISCOSITY)
        self._mu_v = factor("V", 1, self.VAPOR_VISCOSITY)
        self._k_v = factor("L", 1, self.VAPOR_CONDUCTIVITY)

    def liquid(self, pressure: float, temperature: float) -> tuple[float, float, float]:
        k, mu, sigma = super().liquid(pressure, temperature)
        return k, mu * float(self._mu_l(temperature)), sigma

    def vapor(self, pressure: float, temperature: float) -> tuple[float, float]:
        k, mu = super().vapor(pressure, temperature)
        return k * float(self._k_v(temperature)), mu * float(self._mu_v(temperature))


class R1233zd(FromLibrary):
    """CoolProp 8 has no surface tension for it."""

    def __init__(self, state: Any) -> None:  # noqa: ANN401
        super().__init__(state, "the same, with the surface tension of Kondou et al. (2015)")

    def liquid(self, pressure: float, temperature: float) -> tuple[float, float, float]:
        self._state.update(CP.PQ_INPUTS, pressure, 0)
        sigma = 0.06195 * max(1 - temperature / 438.75, 0) ** 1.277
        return self._state.conductivity(), self._state.viscosity(), sigma


class Absent:
    """Its numbers only keep the places of lines that the table leaves out."""

    source = "none, so the table serves to reduce data, but not for the correlations"

    def liquid(self, pressure: float, temperature: float) -> tuple[float, float, float]:
        return 1, 1, 1

    def vapor(self, pressure: float, temperature: float) -> tuple[float, float]:
        return 1, 1


def of_pure(name: str) -> Transport:
    state = CP.AbstractState("HEOS", name)
    if state.name() == "R22":
        return R22(state)
    if state.name() == "R1233zd(E)":
        return R1233zd(state)
    return R114() if state.name() == "R114" else FromLibrary(state, "the same")


class ByMixingRules:
    """CoolProp's own mixture transport is crude: its R454B liquid is three times too viscous."""

    source = (
        "the saturated components at the blend's reduced temperature, mixed by Grunberg-Nissan "
        "(no interaction term), Filippov and Wilke; surface tension linear in mole fraction"
    )

    def __init__(self, blend: Substance) -> None:
        self._blend = blend
        self._parts = [of_pure(name) for name in blend.pure]

    def _components(self, temperature: float) -> list[tuple[Transport, float, float]]:
        # At the blend's own temperature a light component could be above its critical point.
        found = []
        for part, state in zip(self._parts, self._blend.pure.values(), strict=True):
            reduced = temperature / self._blend.critical_temperature
            state.update(CP.QT_INPUTS, 0, reduced * state.T_critical())
            found.append((part, state.p(), state.T()))
        return found

    def liquid(self, pressure: float, temperature: float) -> tuple[float, float, float]:
        k, mu, sigma = np.transpose([p.liquid(P, T) for p, P, T in self._components(temperature)])
        w = self._blend.mass_fractions
        filippov = w @ k - 0.72 * (w @ np.abs(k[:, None] - k) @ w) / 2
        x = self._blend.mole_fractions
        return float(filippov), math.exp(x @ np.log(mu)), float(x @ sigma)

    def vapor(self, pressure: float, temperature: float) -> tuple[float, float]:
        k, mu = np.transpose([part.vapor(P, T) for part, P, T in self._components(temperature)])
        y = self._blend.mole_fractions
        masses: Vector = self._blend.molar_masses[:, None] / self._blend.molar_masses
        phi = (1 + np.sqrt(mu[:, None] / mu) * masses**-0.25) ** 2 / np.sqrt(8 * (1 + masses))
        weights = y / (phi @ y)
        return float(weights @ k), float(weights @ mu)
