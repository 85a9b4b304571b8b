"""A naive place/transition net, as the reference for synthesis."""

import collections
import xml.etree.ElementTree as tree


class Net:
    """`transitions` maps a name to its (taken, given, inhibiting) weights by place."""

    def __init__(self, places, transitions):
        self.places = places
        self.transitions = {name: (*arcs, {})[:3] for name, arcs in transitions.items()}

    @classmethod
    def read(cls, path):
        root = tree.parse(path).getroot()
        names = {}
        net = cls({}, {})
        for node in root.iterfind(".//{*}place"):
            names[node.get("id")] = name = node.findtext("{*}name/{*}text")
            net.places[name] = int(node.findtext("{*}initialMarking/{*}text", "0"))
        for node in root.iterfind(".//{*}transition"):
            names[node.get("id")] = name = node.findtext("{*}name/{*}text")
            net.transitions[name] = ({}, {}, {})
        for arc in root.iterfind(".//{*}arc"):
            source, target = names[arc.get("source")], names[arc.get("target")]
            weight = int(arc.findtext("{*}inscription/{*}text", "1"))
            if source in net.transitions:
                weights, place = net.transitions[source][1], target
            else:
                inhibits = b"inhibitor" in tree.tostring(arc)
                weights, place = net.transitions[target][2 if inhibits else 0], source
            weights[place] = weights.get(place, 0) + weight
        return net

    def pnml(self):
        drawn = '<graphics><position x="9" y="9"/></graphics>'  # which saves a layout
        parts = [
            f'<place id="{name}">{drawn}'
            f"<initialMarking><text>{tokens}</text></initialMarking></place>"
            for name, tokens in self.places.items()
        ]
        for name, (taken, given, _) in self.transitions.items():
            parts.append(f'<transition id="{name}">{drawn}</transition>')
            ends = [(p, name, w) for p, w in taken.items()]
            ends += [(name, p, w) for p, w in given.items()]
            parts += [
                f'<arc id="{a}-{b}" source="{a}" target="{b}">'
                f"<inscription><text>{weight}</text></inscription></arc>"
                for a, b, weight in ends
            ]
        return '<pnml><net id="n">' + "\n".join(parts) + "</net></pnml>"

    def steps(self, marking):
        for name, (taken, given, inhibiting) in self.transitions.items():
            if all(marking[p] >= w for p, w in taken.items()) and all(
                marking[p] < w for p, w in inhibiting.items()
            ):
                yield name, {p: n - taken.get(p, 0) + given.get(p, 0) for p, n in marking.items()}

    def graph(self, shown=None, allowed=lambda before, transition, after: True):
        """Returns {marking: {transition: marking}}, a marking being the tokens of `shown`."""

        def key(marking):
            return tuple(marking[place] for place in shown or self.places)

        graph = {key(self.places): {}}
        queue = collections.deque([self.places])
        while queue:
            before = queue.popleft()
            for name, after in self.steps(before):
                if allowed(before, name, after):
                    graph[key(before)][name] = key(after)
                    if key(after) not in graph:
                        graph[key(after)] = {}
                        queue.append(after)
        return graph


def legal_states(graph, uncontrollable=(), returning=True):
    """The largest set that a supervisor can hold the net in without a deadlock."""
    start = next(iter(graph))
    legal = set(graph)

    def closure(neighbours):
        found = {start} & legal
        while more := {other for state in found for other in neighbours(state) & legal} - found:
            found |= more
        return found

    sources = collections.defaultdict(set)
    for state, steps in graph.items():
        for target in steps.values():
            sources[target].add(state)
    while True:
        kept = {
            state
            for state in closure(lambda state: set(graph[state].values()))
            if any(target in legal for target in graph[state].values())
            and all(graph[state].get(name, state) in legal for name in uncontrollable)
        }
        if returning:
            kept &= closure(sources.__getitem__)
        if kept == legal:
            return legal
        legal = kept


def random_net(random):
    """No transition changes the number of tokens, so it is bounded."""
    names = [f"p{i}" for i in range(random.randint(4, 6))]
    places = {name: random.choice([0, 0, 1, 2]) for name in names} | {"p0": 2}
    transitions = {}
    for i in range(random.randint(5, 9)):
        size = random.choice([1, 1, 2])
        transitions[f"t{i}"] = [collections.Counter(random.choices(names, k=size)) for _ in "ab"]
    return Net(places, transitions)


def random_cell(random):
    """Jobs that hold some resources while they wait for the next."""
    places = {f"r{i}": random.randint(1, 3) for i in range(3)}
    resources = list(places)
    transitions = {}
    for job in "ab":
        places[job] = random.randint(2, 3)
        stages = [{job: 1}]
        for i, resource in enumerate(random.sample(resources, random.randint(2, 3))):
            places[f"{job}{i}"] = 0
            stages.append({f"{job}{i}": 1, resource: random.randint(1, places[resource])})
        for i, (old, new) in enumerate(zip(stages, stages[1:] + stages[:1])):
            taken = {p: w for p, w in old.items() if p not in resources}
            given = {p: w for p, w in new.items() if p not in resources}
            taken |= {p: w for p, w in new.items() if p in resources}
            given |= {p: w for p, w in old.items() if p in resources}
            transitions[f"t{job}{i}"] = (taken, given)
    return Net(places, transitions)
