"""What a table is fitted to: a fluid's properties as functions of pressure."""

import math

import CoolProp
import CoolProp.CoolProp as CP
import numpy as np

from fluid_table import transport
from fluid_table.states import Substance, Vector

LINES = [
    *("T_bubble", "h_l", "rho_l", "cp_l", "k_l", "mu_l"),
    *("T_dew", "h_v", "rho_v", "cp_v", "k_v", "mu_v", "sigma"),
]
TRANSPORT = ["k_l", "mu_l", "k_v", "mu_v", "sigma"]
MOST_SUPERHEAT = 100.0
COLDEST = 213.15


def squash(name: str) -> str:
    return name.lower().replace("-", "")


def pure_name(name: str) -> str | None:
    for fluid in CP.FluidsList():
        if squash(name) in map(squash, [fluid, *CP.get_aliases(fluid)]):
            return str(fluid)
    return None


def parse_composition(text: str) -> dict[str, float]:
    """Mass fractions, from a fluid's name or from "R32:0.3,R134a:0.7"."""
    if ":" not in text:
        for mixture in CP.get_global_param_string("predefined_mixtures").split(","):
            if squash(mixture) == squash(text) + ".mix":
                state = CP.AbstractState("HEOS", mixture)
                return dict(zip(state.fluid_names(), state.get_mass_fractions(), strict=True))
        text += ":1"
    fractions = {}
    for part in text.split(","):
        name, _, share = part.strip().partition(":")
        known = pure_name(name)
        if known is None or known in fractions:
            raise ValueError(f'CoolProp has no fluid "{name}", or it is named twice')
        fractions[known] = float(share.removesuffix("%")) / (100 if share.endswith("%") else 1)
    total = sum(fractions.values())
    if not abs(total - 1) < 1e-6 or min(fractions.values()) < 0:
        raise ValueError(f"the mass fractions add up to {total:g}, and not to 1")
    return {name: share / total for name, share in fractions.items() if share > 0}


class Source:
    def __init__(self, fluid: str, backend: str = "HEOS") -> None:
        self.composition = parse_composition(fluid)
        self.substance = Substance(backend, self.composition)
        self.critical_pressure = self.substance.critical_pressure
        self.transport: transport.Transport
        pseudo_pure = pure_name(fluid) if self.substance.is_blend else None
        if backend == "REFPROP":
            state = CP.AbstractState(backend, "&".join(self.composition))
            state.set_mole_fractions(list(self.substance.mole_fractions))
            self.transport = transport.FromLibrary(state, "the same")
        elif pseudo_pure:
            state = CP.AbstractState(backend, pseudo_pure)
            self.transport = transport.FromLibrary(state, f"its pseudo-pure {pseudo_pure}")
            self.critical_pressure = state.p_critical()
        elif self.substance.is_blend:
            self.transport = transport.ByMixingRules(self.substance)
        else:
            self.transport = transport.of_pure(next(iter(self.composition)))
        try:
            self.lines(0.3 * self.critical_pressure)
        except ValueError:
            self.transport = transport.Absent()
        library = f"CoolProp {CoolProp.__version__}"
        if backend == "REFPROP":
            library = f"REFPROP {CP.get_global_param_string('REFPROP_version')} through {library}"
        parts = ", ".join(f"{name} {share:.4g}" for name, share in self.composition.items())
        what = f"the mixture {parts} by mass" if self.substance.is_blend else parts[:-2]
        self.description = f"{library}, {what}. Transport properties: {self.transport.source}"

    @property
    def hydrocarbon(self) -> bool:
        formulas = [CP.get_fluid_param_string(name, "formula") for name in self.composition]
        elements = {part.split("_")[0] for text in formulas for part in text.split("}") if part}
        return elements == {"C", "H"}

    @property
    def lacking(self) -> list[str]:
        return TRANSPORT if isinstance(self.transport, transport.Absent) else []

    def pressure_marks(self) -> list[float]:
        """At -60 °C, at 0.9 of the critical pressure and for a pure fluid at 0.98 of it, as far as
        everything is known."""
        coldest = max(COLDEST, *(state.Tmin() + 0.01 for state in self.substance.pure.values()))

        def known(pressure: float) -> bool:
            try:
                line = self.lines(pressure)
            except (ValueError, np.linalg.LinAlgError):
                return False
            return bool(np.isfinite(line).all() and line[0] >= coldest)

        def edge(inside: float, factor: float, limit: float) -> float:
            while inside != limit and abs(math.log(factor)) > 1e-3:
                further = (min if factor > 1 else max)(inside * factor, limit)
                inside, factor = (further, factor) if known(further) else (inside, factor**0.5)
            return inside

        middle = 0.3 * self.critical_pressure
        self.lines(middle)  # So that a fluid with no data at all says what it lacks.
        low = edge(middle, 1 / 1.02, 100)
        if self.lines(low)[0] > coldest + 0.1:
            low *= 1.1  # A model that fails is erratic just before it does.
        high = edge(middle, 1.02, 0.9001 * self.critical_pressure)
        if self.substance.is_blend:
            return [low, high]
        highest = edge(high, 1.005, 0.9801 * self.critical_pressure)
        return [low, high, highest] if highest > 1.002 * high else [low, high]

    def lines(self, pressure: float) -> Vector:
        """The values of LINES."""
        bubble = self.substance.equilibrium(pressure, 0)
        dew = self.substance.equilibrium(pressure, 1)
        k_l, mu_l, sigma = self.transport.liquid(pressure, bubble.temperature)
        state = self.substance.phase(bubble.liquid_density, bubble.temperature)
        liquid = [bubble.temperature, state.hmass(), state.rhomass(), state.cpmass(), k_l, mu_l]
        state = self.substance.phase(dew.vapor_density, dew.temperature)
        vapor = [dew.temperature, state.hmass(), state.rhomass(), state.cpmass()]
        return np.array([*liquid, *vapor, *self.transport.vapor(pressure, dew.temperature), sigma])

    # Each surface is a function of pressure and of a second variable v from 0 to 1.

    def glide(self, pressure: float, v: float) -> float:
        """The equilibrium temperature over the bubble point, at the mass quality v."""
        at = self.substance.equilibrium
        return at(pressure, v).temperature - at(pressure, 0).temperature

    def subcooled(self, pressure: float, v: float) -> float:
        """The enthalpy that bubble-point liquid gains when it is compressed at one temperature
        by v² of the way to the critical pressure."""
        start = self.substance.equilibrium(pressure, 0)
        P = pressure + v * v * (self.critical_pressure - pressure)
        h = self.substance.enthalpy(P, start.temperature, start.liquid_density)
        return h - float(self.substance.phase(start.liquid_density, start.temperature).hmass())

    def superheated(self, pressure: float, v: float) -> float:
        """The enthalpy that dew-point vapour gains when it is heated by v² of MOST_SUPERHEAT."""
        start = self.substance.equilibrium(pressure, 1)
        T = start.temperature + v * v * MOST_SUPERHEAT
        h = self.substance.enthalpy(pressure, T, start.vapor_density)
        return h - float(self.substance.phase(start.vapor_density, start.temperature).hmass())
