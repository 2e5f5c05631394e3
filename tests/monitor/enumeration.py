"""Area risk worked out the slow way, sharing no code with the product: every state of every node and element."""

import itertools
import math
import random

import numpy as np
from scipy.stats import beta

Q = [0.1, 0.55, 1, 2.5, 5.5, 10]
RIFS = ["leadership", "supervision", "competence", "fatigue"]
SHARED_RIFS = RIFS[:2]


def random_plant(seed):
    rng = random.Random(seed)
    tags = [f"T{i}" for i in range(rng.randint(4, 7))]
    gates, names = {}, list(tags)
    for i in range(rng.randint(2, 6)):
        inputs = rng.sample(names, rng.randint(2, 3))
        gates[f"G{i}"] = rng.choice(
            [{"and": inputs}, {"or": inputs}, {"or": inputs}, {"atleast": 2, "of": inputs}, {"not": inputs[0]}]
        )
        names.append(f"G{i}")
    areas = {}
    for area in ("north", "south"):
        source = rng.choice(tags)
        gates[f"{area}_top"] = {"or": [source, rng.choice(names)]}
        first, second = rng.sample(names, 2)
        areas[area] = {
            "leak_frequency": rng.uniform(0.01, 0.1),
            "functions": {"detection": first, "deluge": second},
            "ignition_source": source,
            "event_tree": {
                "ask": "detection",
                "works": "safe",
                "fails": {"ask": second, "works": "fire", "fails": "loss"},
            },
            "major_accident": [f"{area}_top", "loss"],
            "equipment": {"pumps": rng.sample(tags, 2)},
        }
    w, v = rng.uniform(0.1, 0.9), rng.uniform(0.1, 0.5)
    return {
        "format": 1,
        "installation": "alpha",
        "elements": {tag: {"probability": rng.uniform(0.001, 0.2)} for tag in tags},
        "gates": gates,
        "common_cause": {"twins": {"members": tags[:2], "beta": 0.05}} if rng.random() < 0.5 else {},
        "areas": areas,
        "rifs": {"leadership": {"default": "B"}},
        "shared_node": "organisation",
        "nodes": {
            "organisation": {"r": 1.5, "parents": {"leadership": w, "supervision": 1 - w}},
            "crew": {"r": 2, "parents": {"competence": v, "fatigue": 0.3, "organisation": 0.7 - v}},
        },
        "activities": {
            "welding": {"effects": [{"ignition": rng.uniform(0.01, 0.3), "condition": "crew"}]},
            "opening": {"effects": [{"leak": 0.001, "hours": 4, "condition": "crew"}, {"leak": 0.0001, "hours": 8}]},
            "scaffold": {"effects": [{"degrades": "pumps", "probability": 0.3, "condition": "crew"}]},
            "overhaul": {"effects": [{"takes_out": "pumps", "probability": 0.2, "condition": "crew"}]},
        },
        "conflicts": {
            "sparks-on-gas": {"between": ["welding", "opening"], "reach": "adjacent", "level": "stop"},
            "two-welders": {"between": ["welding", "welding"], "level": "caution"},
            "blind": {"between": ["welding", {"unavailable": "detection"}], "level": "stop"},
        },
    }


def _prior(grade):
    a = b = 0.5
    if grade:
        s = ("ABCDEF".index(grade) + 0.5) / 6
        a, b = a + s * s * (1 - s) / 0.0025, b + s * (1 - s) ** 2 / 0.0025
    return np.diff(beta.cdf(np.linspace(0, 1, 7), a, b))


def _node(node, distributions):
    weights, total = list(node["parents"].values()), np.zeros(6)
    for states in itertools.product(range(6), repeat=len(weights)):
        row = [
            math.exp(-node["r"] * sum(w * abs(r - j) for w, r in zip(weights, states, strict=True))) for j in range(6)
        ]
        total += math.prod(d[r] for d, r in zip(distributions, states, strict=True)) * np.array(row) / sum(row)
    return total


def is_true(plant, name, failed):
    gate = plant["gates"].get(name)
    if gate is None:
        return name in failed
    if "not" in gate:
        return not is_true(plant, gate["not"], failed)
    inputs = gate.get("and") or gate.get("or") or gate["of"]
    return sum(is_true(plant, i, failed) for i in inputs) >= (len(inputs) if "and" in gate else gate.get("atleast", 1))


class Enumeration:
    """`scores` is by (area or None, RIF); `permits` are the active ones; `inhibits` are (tag, compensation)."""

    def __init__(self, plant, states, inhibits, permits, scores):
        self.plant, self.states, self.inhibits, self.permits, self.scores = plant, states, inhibits, permits, scores

    def _score(self, area, rif, permit=None):
        own = permit["scores"].get(rif) if permit and rif not in SHARED_RIFS else None
        default = self.plant["rifs"].get(rif, {}).get("default")
        return _prior(own or self.scores.get((area, rif)) or self.scores.get((None, rif)) or default)

    def _shared(self, area):
        return _node(self.plant["nodes"]["organisation"], [self._score(area, rif) for rif in SHARED_RIFS])

    def _q(self, permit, effect, nominal):
        if "condition" not in effect:
            return np.full(6, nominal)
        own = [self._score(permit["area"], rif, permit) for rif in RIFS[2:]]
        crew = [_node(self.plant["nodes"]["crew"], [*own, np.eye(6)[s]]) for s in range(6)]
        return np.array([sum(crew[s][k] * min(1, nominal * Q[k]) for k in range(6)) for s in range(6)])

    def _effects(self, kind):
        for permit in self.permits:
            for effect in self.plant["activities"][permit["activity"]]["effects"]:
                if kind in effect:
                    yield permit, effect, self._q(permit, effect, effect.get("probability") or effect[kind])

    def _elements(self, area):
        p, degraded = {}, {}
        for tag, element in self.plant["elements"].items():
            state = self.states.get(tag, "ok")
            factor = {"ok": 1, "degraded": 5.5, "unknown": 5.5, "failed": 1e9, **dict(zip("ABCDEF", Q, strict=True))}
            pair = np.minimum(1, np.array([factor[state], 5.5]) * element["probability"])
            if compensations := [c for on, c in self.inhibits if on == tag]:
                pair = pair + (1 - min(compensations)) * (1 - pair)
            p[tag], degraded[tag] = np.full(6, pair[0]), pair[1]
        for kind in ("degrades", "takes_out"):
            for permit, _, q in self._effects(kind):
                if permit["area"] != area:
                    q = self._shared(permit["area"]) @ q
                for tag in self.plant["areas"][permit["area"]]["equipment"]["pumps"]:
                    p[tag] = (1 - q) * p[tag] + q * (1 if kind == "takes_out" else np.maximum(p[tag], degraded[tag]))
        source = self.plant["areas"][area]["ignition_source"]
        for permit, _, q in self._effects("ignition"):
            if permit["area"] == area:
                p[source] = 1 - (1 - p[source]) * (1 - q)
        return p

    def outcomes(self, area):
        plant, spec, p = self.plant, self.plant["areas"][area], self._elements(area)
        leaks = np.full(6, spec["leak_frequency"])
        for permit, effect, q in self._effects("leak"):
            leaks += (permit["area"] == area) * q * 8760 / effect["hours"]
        members = []
        if group := plant["common_cause"].get("twins"):
            members = group["members"]
            both = group["beta"] * min(plant["elements"][tag]["probability"] for tag in members)
            p |= {tag: 1 - (1 - p[tag]) / (1 - both) for tag in members} | {"both": np.full(6, both)}

        weight = self._shared(area) * leaks
        found = dict.fromkeys(["leak", "safe", "fire", "loss", "major_accident"], 0.0)
        for states in itertools.product([False, True], repeat=len(p)):
            failed = {tag for tag, down in zip(p, states, strict=True) if down}
            share = weight @ math.prod(p[tag] if tag in failed else 1 - p[tag] for tag in p)
            failed.update(members if "both" in failed else ())
            blind, dry = (is_true(plant, gate, failed) for gate in spec["functions"].values())
            end = "safe" if not blind else "loss" if dry else "fire"
            found["leak"] += share
            found[end] += share
            found["major_accident"] += share * (end == "loss" or is_true(plant, f"{area}_top", failed))
        return found
