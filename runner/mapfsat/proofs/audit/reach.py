"""The audit's own distances."""

from mapfcnf.problem.flat import Flat


def spread(offsets: Flat, targets: Flat, source: int, steps: Flat, reached: Flat) -> None:
    """Lower `steps`, which starts high everywhere, to the distances from the source."""
    steps[source], reached[0], count = 0, source, 1
    for index in range(len(reached)):
        if index < count:
            here = reached[index]
            for arc in range(offsets[here], offsets[here + 1]):
                if steps[targets[arc]] > steps[here] + 1:
                    steps[targets[arc]], reached[count] = steps[here] + 1, targets[arc]
                    count += 1
