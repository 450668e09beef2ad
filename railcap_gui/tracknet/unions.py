"""Disjoint sets of small integers. networkx has them too, but costs 0.2 s to import at start."""


class Unions:
    def __init__(self, size: int) -> None:
        self._parent = list(range(size))

    def find(self, item: int) -> int:
        parent = self._parent
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    def join(self, first: int, second: int) -> int:
        """Joins two sets, and returns the item that now stands for them."""
        low, high = self.find(first), self.find(second)
        if high < low:
            low, high = high, low
        self._parent[high] = low
        return low

    def groups(self) -> list[list[int]]:
        found: dict[int, list[int]] = {}
        for item in range(len(self._parent)):
            found.setdefault(self.find(item), []).append(item)
        return list(found.values())
