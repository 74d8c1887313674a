"""Pictures of a unit inventory."""

from pathlib import Path

import networkx
import numpy as np
from scipy.sparse.csgraph import shortest_path

from autolex.report.plots import new_plot, save_plot
from autolex.scoring.units import UnitMeasures
from autolex.units.splitting.labeller import Labeller

_SHOWN = 0.15  # share of a state's exits that an arc needs to be drawn, unless it is the state's likeliest


def plot_units_against_phones(measures: UnitMeasures, path: Path) -> None:
    """P(phone | unit), with the units sorted by their commonest phone."""
    phones = np.argsort(measures.phones)
    frames = measures.frames[measures.frames.sum(axis=1) > 0][:, phones]
    shares = frames / frames.sum(axis=1, keepdims=True)
    order = np.lexsort((-shares.max(axis=1), shares.argmax(axis=1)))
    figure, axes = new_plot("Unit", "Phone", (10, max(4, len(phones) / 6)))
    image = axes.imshow(shares[order].T, aspect="auto", cmap="Blues", vmin=0, vmax=1, interpolation="nearest")
    axes.set_yticks(range(len(phones)), [measures.phones[i] for i in phones], fontsize=8, parse_math=False)
    figure.colorbar(image, label="P(phone | unit)")
    save_plot(figure, path)


def plot_topology(labeller: Labeller, path: Path) -> None:
    """States sized by occupancy and coloured by their first feature, with their main transitions."""
    size = labeller.num_states
    exits = labeller.transitions * (1 - np.eye(size))
    exits /= np.maximum(exits.sum(axis=1, keepdims=True), 1e-12)
    shown = exits * (exits >= np.minimum(_SHOWN, exits.max(axis=1, keepdims=True)))
    graph = networkx.from_numpy_array(shown, create_using=networkx.DiGraph)
    places = networkx.kamada_kawai_layout(graph, dist=_hops(shown))
    figure, axes = new_plot("", "", (side := max(6.0, size**0.5 * 0.9), side))
    areas = 120 + 100 * size * labeller.occupancy
    widths = [0.3 + 2 * shown[edge] for edge in graph.edges]
    networkx.draw_networkx_edges(graph, places, ax=axes, width=widths, node_size=list(areas), alpha=0.45)
    colours = labeller.gaussians.means[:, 0]
    nodes = networkx.draw_networkx_nodes(graph, places, ax=axes, node_size=areas, node_color=colours, cmap="coolwarm")
    networkx.draw_networkx_labels(graph, places, ax=axes, font_size=6)
    figure.colorbar(nodes, ax=axes, shrink=0.4, label="Mean of the first feature (loudness, for speech)")
    axes.set_axis_off()
    save_plot(figure, path)


def _hops(shown: np.ndarray) -> dict[int, dict[int, float]]:
    """Distances for the layout. Parts that no drawn arc joins are set a little further apart than any that are."""
    hops = shortest_path(shown > 0, directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    return {i: dict(enumerate(row)) for i, row in enumerate(hops)}
