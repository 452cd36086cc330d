"""When trips can start, given the rides that tie their times together."""

from collections.abc import Sequence


class Clocks:
    """Tied trips form a tree, each starting a fixed time after its parent. A root holds its tree's window."""

    def __init__(self, windows: Sequence[tuple[int, int]]) -> None:
        self._windows, self._sizes = list(windows), [1] * len(windows)
        self._parents: dict[int, tuple[int, int]] = {}
        self._history: list[tuple[int, tuple[int, int]]] = []

    def root_of(self, trip: int) -> tuple[int, int]:
        """The root, and how long after it the trip starts."""
        after = 0
        while trip in self._parents:
            trip, gap = self._parents[trip]
            after += gap
        return trip, after

    def window(self, root: int) -> tuple[int, int]:
        return self._windows[root]

    def tie(self, trip: int, other: int, gap: int) -> bool:
        """Make `trip` start `gap` after `other`, if every window allows it."""
        (child, after), (parent, other_after) = self.root_of(trip), self.root_of(other)
        gap += other_after - after
        if child == parent:
            return gap == 0
        if self._sizes[child] > self._sizes[parent]:
            child, parent, gap = parent, child, -gap
        (opens, closes), window = self._windows[child], self._windows[parent]
        opens, closes = max(opens - gap, window[0]), min(closes - gap, window[1])
        if opens > closes:
            return False
        self._history.append((child, window))
        self._parents[child], self._windows[parent] = (parent, gap), (opens, closes)
        self._sizes[parent] += self._sizes[child]
        return True

    def mark(self) -> int:
        return len(self._history)

    def undo(self, mark: int) -> None:
        while len(self._history) > mark:
            child, window = self._history.pop()
            parent, _ = self._parents.pop(child)
            self._windows[parent] = window
            self._sizes[parent] -= self._sizes[child]
