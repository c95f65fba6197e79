"""The roads as one class of vehicle drives them, stated again in plain Python."""

import math
from functools import cache


class Driver:
    def __init__(self, case, own):
        self.case, self.own, self.network = case, own, case.network
        access, arcs = case.network.access(own.use), case.network.arcs
        self.open = set(access.is_open.nonzero()[0].tolist())
        self.tail, self.head, self.link = arcs.tail.tolist(), arcs.head.tolist(), arcs.link.tolist()
        self.ruled, self.turns = set(), {}
        if turns := access.turns:
            self.ruled = set(turns.ruled.nonzero()[0].tolist())
            pairs = zip(turns.inbound.tolist(), turns.outbound.tolist(), strict=True)
            self.turns = dict(zip(pairs, turns.ticks.tolist(), strict=True))
        self.centroids = set(case.network.nodes.centroids.tolist())
        self.fastest, self._work = cache(self.fastest), cache(self._work)

    def drive(self, before, arc, time, steady=False):
        """When it leaves an arc, which it takes after another or after None."""
        if arc not in self.open or (before is not None and self.tail[arc] in self.centroids):
            return math.inf
        if before is not None and self.tail[arc] in self.ruled:
            time += self.turns.get((before, arc), math.inf)
        work, periods = self._work(arc)
        while periods and not steady and time < math.inf:
            pace = next((p for begin, end, p in periods if begin <= time < end), 1.0)
            change = min(
                (t for period in periods for t in period[:2] if t > time), default=math.inf
            )
            if work <= (change - time) * pace:
                return time + work / pace
            work, time = work - (change - time) * pace, change
        return time + work

    def _work(self, arc):
        """Its ticks, and its periods."""
        links, stated, link = self.network.links, self.network.periods, self.link[arc]
        _, factor, top = self.own
        minutes = links.minutes[link] / factor
        if top < math.inf:
            minutes = max(minutes, links.unit_minutes * links.length[link] / top)
        speed, periods = factor * links.speed[link], []
        for row in [] if stated is None else (stated.link == link).nonzero()[0]:
            pace = min(stated.pace[row] * speed, top) / min(speed, top)
            periods.append((stated.begin[row], stated.end[row], pace))
        return max(1, self.case.clock.ticks(minutes)), periods

    def fastest(self, node, time):
        """The arrival at each node, and the least length among paths that have it. Without a time,
        at usual speeds."""
        best, fresh = {None: (time or 0, 0.0)}, [None]
        while fresh:
            now, length = best[before := fresh.pop(0)]
            here = node if before is None else self.head[before]
            for arc in (arc for arc in self.open if self.tail[arc] == here):
                longer = length + self.network.links.length[self.link[arc]]
                onward = self.drive(before, arc, now, steady=time is None), longer
                if onward[0] < math.inf and onward < best.get(arc, (math.inf, 0)):
                    best[arc] = onward
                    fresh.append(arc)
        reached = {node: best.pop(None)}
        for arc, onward in best.items():
            reached[self.head[arc]] = min(reached.get(self.head[arc], onward), onward)
        return reached
