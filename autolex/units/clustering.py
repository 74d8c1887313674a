"""Average-link agglomerative clustering of segments under DTW (Goussard and Niesler, section IV).

Departures:
- A DTW distance is divided by the root of the two lengths' sum, or segments would cluster by length.
- All pairs are quadratic in time and memory. Above ``max_clustered`` segments a sample is clustered, and each
  other segment joins the cluster whose members are nearest on average: the same criterion.
"""

from collections.abc import Sequence

import numpy as np
import scipy.sparse
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from autolex.compute.spool import Array
from autolex.graphs.runtime import Runtime
from autolex.units.dtw import References, all_pairs, query_batches


def cluster_segments(
    segments: Sequence[Array], counts: Sequence[int], max_clustered: int, runtime: Runtime
) -> np.ndarray:
    """(counts, segments) labels: one cut of the same tree for each number of clusters."""
    sample, rest = map(np.sort, np.split(runtime.rng().permutation(len(segments)), [max_clustered]))
    lengths = np.array([len(segment) for segment in segments], np.float32)
    chosen = [np.asarray(segments[index]) for index in sample]
    distances = all_pairs(chosen, runtime.jobs)
    distances /= np.sqrt(lengths[sample, None] + lengths[sample])
    tree = linkage(squareform(distances, checks=False), "average")
    del distances
    labels = np.empty((len(counts), len(segments)), int)
    labels[:, sample] = [fcluster(tree, count, "maxclust") - 1 for count in counts]

    references = References(chosen)
    averages = [
        scipy.sparse.csr_matrix((1 / np.bincount(cut)[cut], (cut, np.arange(len(cut))))) for cut in labels[:, sample]
    ]

    def assign(batch: list[Array]) -> list[np.ndarray]:
        distances = references.distances([np.asarray(segment) for segment in batch])
        distances /= np.sqrt(np.add.outer([len(x) for x in batch], references.lengths), dtype=np.float32)
        return [(average @ distances.T).argmin(axis=0) for average in averages]

    batches = query_batches(segments, rest)
    results = runtime.jobs.map(assign, ([segments[index] for index in batch] for batch in batches))
    for batch, assigned in zip(batches, results, strict=True):
        labels[:, batch] = assigned
    return labels
