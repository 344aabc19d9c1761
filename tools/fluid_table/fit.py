"""Fits a source with Chebyshev series in ln P, in as many pieces as the accuracy needs."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from fluid_table.source import LINES, MOST_SUPERHEAT, Source
from fluid_table.states import Vector

FORMAT = 1
TERMS = 10
NODES = chebyshev.chebpts1(TERMS)
# The error is measured between the nodes and at the ends, where it is largest.
BETWEEN = chebyshev.chebpts2(TERMS + 1)
NARROWEST = 2e-3

# A fifth of what the tables promise, or less: in K for temperatures, of the latent heat for
# enthalpies, and otherwise of the value.
AIM = {"T": 1e-4, "h": 1e-5, "rho": 1e-5, "cp": 2e-4, "k": 2e-4, "mu": 2e-4, "sigma": 2e-4}
AIMS = np.array([AIM[name.split("_")[0]] for name in LINES])

Surface = Callable[[float, float], float]


def rounded(coefficients: NDArray[np.floating]) -> Any:  # noqa: ANN401
    """To ten digits of the largest, which keeps the file small."""
    largest = np.abs(coefficients).max()
    return np.round(coefficients, 9 - math.floor(math.log10(largest))).tolist()


class Piece:
    def __init__(self, source: Source, low: float, high: float) -> None:
        self.low, self.high = low, high
        values = [source.lines(self.pressure(u)) for u in NODES]
        self.lines = [rounded(line) for line in chebyshev.chebfit(NODES, values, TERMS - 1).T]
        true = np.array([source.lines(self.pressure(u)) for u in BETWEEN])
        latent_heat = true[:, [LINES.index("h_v")]] - true[:, [LINES.index("h_l")]]
        kinds = np.array([name.split("_")[0] for name in LINES])
        scale = np.where(kinds == "T", 1, np.where(kinds == "h", latent_heat, true))
        fitted = chebyshev.chebval(BETWEEN, np.transpose(self.lines)).T
        self.errors: Vector = np.abs((fitted - true) / scale).max(axis=0)

    def pressure(self, u: float) -> float:
        return float(self.low * (self.high / self.low) ** ((u + 1) / 2))

    def fit_surface(self, surface: Surface) -> tuple[Any, float]:
        """A series in ln P for each term of a series in v, and the largest error found."""
        values = [[surface(self.pressure(u), (v + 1) / 2) for u in NODES] for v in NODES]
        in_v = chebyshev.chebfit(NODES, values, TERMS - 1)
        series = rounded(chebyshev.chebfit(NODES, in_v.T, TERMS - 1).T)
        error = max(
            abs(chebyshev.chebval2d(v, u, series) - surface(self.pressure(u), (v + 1) / 2))
            for u in BETWEEN[::5]
            for v in BETWEEN
        )
        return series, float(error)


def fit_pieces(source: Source, low: float, high: float) -> list[Piece]:
    piece = Piece(source, low, high)
    if (piece.errors <= AIMS).all() or math.log(high / low) < NARROWEST:
        return [piece]
    middle = float(f"{math.sqrt(low * high):.7g}")
    return fit_pieces(source, low, middle) + fit_pieces(source, middle, high)


def make_table(name: str, source: Source) -> dict[str, Any]:
    low, *others = source.pressure_marks()
    marks = [math.ceil(low), *map(math.floor, others)]
    pieces = [piece for ends in itertools.pairwise(marks) for piece in fit_pieces(source, *ends)]
    errors = dict(zip(LINES, np.max([piece.errors for piece in pieces], axis=0), strict=True))
    surfaces: dict[str, Surface] = {
        "subcooled": source.subcooled,
        "superheated": source.superheated,
    }
    if source.substance.is_blend:
        surfaces["glide"] = source.glide
    entries = []
    for piece in pieces:
        entry = {"pressure": [piece.low, piece.high], **dict(zip(LINES, piece.lines, strict=True))}
        for key, surface in surfaces.items():
            entry[key], error = piece.fit_surface(surface)
            errors[key] = max(errors.get(key, 0), error)
        entries.append({key: value for key, value in entry.items() if key not in source.lacking})
    errors = {key: error for key, error in errors.items() if key not in source.lacking}
    return {
        "format": FORMAT,
        "name": name,
        "source": source.description,
        "mass_fractions": source.composition,
        "molar_mass": source.substance.molar_mass,
        "critical_pressure": source.critical_pressure,
        "hydrocarbon": source.hydrocarbon,
        "most_superheat": MOST_SUPERHEAT,
        "largest_error": {key: float(f"{error:.2g}") for key, error in errors.items()},
        "pieces": entries,
    }
