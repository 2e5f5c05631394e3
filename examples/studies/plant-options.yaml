format: 1
name: Which measure for the example installation's drilling area
note: Every figure is illustrative. The plant model rates the risk reduction, and a panel the rest.
include: ../../barrierwatch/example/studies/workshop.yaml

options:
  panel: workshop
  criteria: {risk reduction: benefit, price: cost, disruption: cost}
  weights:
    panel: workshop
    method: fuzzy
    judgements:
      risk reduction: {price: [WI, WI, SI], disruption: [SI, WI, VSI]}
      price: {disruption: [EI, EI, WI]}
  ratings:
    Overhaul the preventer: {price: 900, disruption: [H, MH, H]}
    Second degasser: {price: 400, disruption: [L, M, ML]}
    Leak campaign: {price: 250, disruption: [L, L, VL]}
  risk_reduction:
    criterion: risk reduction
    plant: ../../barrierwatch/example/plant.yaml
    areas: drilling
    changes:
      Overhaul the preventer:
        elements: {BOP-CONTROL: {factor: 0.2}, BOP-SEALS: {factor: 0.2}}
      Second degasser:
        elements: {DEGASSER: {probability: 0.0005}}
      Leak campaign:
        leak_factors: {drilling: 0.8}
