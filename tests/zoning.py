"""Neighbours and pieces, worked out without the package."""

import numpy as np


def grid_neighbours(height, width):
    cells = np.arange(height * width).reshape(height, width)
    across = zip(cells[:, :-1].flat, cells[:, 1:].flat, strict=True)
    return np.array([*across, *zip(cells[:-1].flat, cells[1:].flat, strict=True)])


def pieces_by_flooding(pairs, labels, zones):
    beside = {row: set() for row in range(len(labels))}
    for first, second in np.asarray(pairs).tolist():
        if labels[first] == labels[second]:
            beside[first].add(second)
            beside[second].add(first)
    pieces = [0] * zones
    while beside:
        row, waiting = beside.popitem()
        pieces[labels[row]] += 1
        while waiting:
            waiting |= beside.pop(waiting.pop(), set())
    return pieces
