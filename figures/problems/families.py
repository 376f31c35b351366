"""Generated graphs of unlike kinds. Each has about as many vertices as it is asked for."""

import numpy as np
import scipy.sparse.csgraph
import scipy.spatial

from .mapping import Graph, Whole

# Of each new vertex of a power-law graph.
NEW_EDGES = 3
# The part of a triangulation's edges that a road map has beside a spanning tree.
ROAD_PART = 0.15
# Of a small world: a community's vertices, the edges drawn for each vertex, and the part that go anywhere.
COMMUNITY = 100
DRAWN_EDGES = 4
FAR_PART = 0.2


def from_pairs(vertices: int, pairs: Whole) -> Graph:
    """An edge may be there many times, in either direction."""
    tails, heads = np.unique(np.sort(pairs), axis=0).T
    return Graph.unweighted(vertices, tails, heads)


def grid(vertices: int) -> Graph:
    """A cube."""
    side = round(vertices ** (1 / 3))
    cube = np.arange(side**3).reshape(side, side, side)
    turned = [np.moveaxis(cube, axis, 0) for axis in range(cube.ndim)]
    return from_pairs(side**3, np.vstack([np.column_stack([x[:-1].ravel(), x[1:].ravel()]) for x in turned]))


def power_law(vertices: int) -> Graph:
    """By preferential attachment: a vertex is drawn by drawing an end of an edge."""
    random, ends = np.random.default_rng(vertices), [0, 1]
    for vertex in range(2, vertices):
        for drawn in random.integers(len(ends), size=NEW_EDGES):
            ends += [vertex, ends[drawn]]
    return from_pairs(vertices, np.reshape(ends, (-1, 2)))


def small_world(vertices: int) -> Graph:
    """Communities with skewed degrees, in random order. The edges between them favour a few hubs."""
    random, edges = np.random.default_rng(vertices), DRAWN_EDGES * vertices
    tails = random.integers(vertices, size=edges)
    near = tails // COMMUNITY * COMMUNITY + (COMMUNITY * random.random(edges) ** 2).astype(int)
    far = random.permutation(vertices)[(vertices * random.random(edges) ** 3).astype(int)]
    heads = np.where(random.random(edges) < FAR_PART, far, near % vertices)
    return from_pairs(vertices, random.permutation(vertices)[np.column_stack([tails, heads])[tails != heads]])


def mesh(vertices: int) -> Graph:
    """The Delaunay triangulation of random points in a square."""
    triangles = scipy.spatial.Delaunay(np.random.default_rng(vertices).random((vertices, 2))).simplices
    return from_pairs(vertices, np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2).reshape(-1, 2))


def roads(vertices: int) -> Graph:
    """A random spanning tree of a mesh, and a few more of its edges."""
    whole, random = mesh(vertices), np.random.default_rng(vertices)
    pairs = np.column_stack([whole.tails, whole.heads])
    lengths = scipy.sparse.csr_array((1 + random.random(len(pairs)), tuple(pairs.T)), (vertices, vertices))
    tree = np.column_stack(scipy.sparse.csgraph.minimum_spanning_tree(lengths).nonzero())
    return from_pairs(vertices, np.vstack([tree, pairs[random.random(len(pairs)) < ROAD_PART]]))
