"""The hot-work network of Edwin (2015), tables 6.1 and 6.2: 22 RIFs, 8 nodes, and loops."""

from schemas.plant import Node

NODES = {
    "personnel": Node(
        r=2,
        parents={"competence": 0.4, "workload": 0.05, "fatigue": 0.2, "training": 0.3, "motivation": 0.05},
        interactions=[{"competence": 0.5, "training": 0.5}],
    ),
    "organisation": Node(
        r=1.5, parents={"culture": 0.25, "leadership": 0.25, "communication": 0.25, "supervision": 0.25}
    ),
    "environment": Node(
        r=2.5,
        parents={"accessibility": 0.25, "weather": 0.2, "area": 0.3, "time_of_day": 0.25},
        interactions=[{"accessibility": 0.5, "weather": 0.2, "time_of_day": 0.3}],
    ),
    "task": Node(
        r=2.5,
        parents={"complexity": 0.3, "time_pressure": 0.4, "equipment": 0.1, "procedures": 0.2},
        interactions=[{"complexity": 0.5, "time_pressure": 0.5}],
    ),
    "context": Node(r=1.5, parents={"environment": 0.5, "organisation": 0.5}),
    "performance": Node(r=2, parents={"task": 0.3, "personnel": 0.4, "organisation": 0.1, "context": 0.2}),
    "technical": Node(
        r=2.5, parents={"logic": 0.2, "design": 0.05, "inspection": 0.2, "gas_detection": 0.5, "integrity": 0.05}
    ),
    "barrier_condition": Node(r=2, parents={"task": 0.2, "performance": 0.4, "context": 0.1, "technical": 0.3}),
}
