"""Dividing weighted points into tight groups. Nothing is random, so the same points give the same groups."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ..history import Numbers

_ROUNDS = 15
_ALIKE = 1e-9


class Points:
    """A group is an array of indexes. Points of different kinds never share one."""

    def __init__(self, points: Numbers, weights: Numbers, kinds: Sequence[Hashable]) -> None:
        self.points, self.weights, self.kinds = points, weights, kinds

    def divided(self, count: int) -> list[Numbers]:
        """Fewer than `count` if the rest are alike, and more if the kinds are more."""
        of_kind = defaultdict(list)
        for index, kind in enumerate(self.kinds):
            of_kind[kind].append(index)
        halves = defaultdict(list)
        for group in self.halved(list(map(np.array, of_kind.values())), count, lambda _: True):
            halves[self.kinds[group[0]]].append(group)
        return [group for groups in halves.values() for group in self._settled(groups)]

    def halved(self, groups: list[Numbers], most: int, wide: Callable[[Numbers], bool]) -> list[Numbers]:
        """The loosest of the groups that are `wide` is cut in two, again and again."""
        done: list[Numbers] = []
        loose: list[tuple[float, int, Numbers]] = []
        while True:
            for group in groups:
                if np.ptp(self.points[group], axis=0).max() > _ALIKE and wide(group):
                    spread = self.weights[group] @ (self.offsets(group) ** 2).sum(axis=1)
                    heapq.heappush(loose, (-spread, group.min(), group))
                else:
                    done.append(group)
            if not loose or len(done) + len(loose) >= most:
                return [*done, *(group for _, _, group in loose)]
            groups = self._halves(heapq.heappop(loose)[2])

    def offsets(self, group: Numbers) -> Numbers:
        return self.points[group] - self._centre(group)

    def _centre(self, group: Numbers) -> Numbers:
        return np.average(self.points[group], axis=0, weights=self.weights[group])

    def _halves(self, group: Numbers) -> list[Numbers]:
        """The best cut across the group's longest axis."""
        offsets, weights = self.offsets(group), self.weights[group]
        along = offsets @ np.linalg.eigh((offsets.T * weights) @ offsets)[1][:, -1]
        order = np.argsort(along, kind="stable")
        before, after = np.cumsum(weights[order])[:-1], np.cumsum(weights[order][::-1])[-2::-1]
        gains = np.cumsum((weights * along)[order])[:-1] ** 2 * (1 / before + 1 / after)
        cut = int(np.argmax(gains)) + 1
        return [np.sort(group[order[:cut]]), np.sort(group[order[cut:]])]

    def _settled(self, groups: list[Numbers]) -> list[Numbers]:
        """Points move to the nearest centre, which an early cut may have parted them from."""
        members = np.sort(np.concatenate(groups))
        for _ in range(_ROUNDS if len(groups) > 1 else 0):
            centres = np.array([self._centre(group) for group in groups])
            blocks = np.array_split(self.points[members], 1 + len(members) * len(groups) // 2_000_000)
            nearest = np.concatenate([((centres**2).sum(axis=1) - 2 * b @ centres.T).argmin(axis=1) for b in blocks])
            moved = [members[nearest == number] for number in range(len(groups))]
            if not all(map(len, moved)) or all(map(np.array_equal, moved, groups)):
                break
            groups = moved
        return groups
