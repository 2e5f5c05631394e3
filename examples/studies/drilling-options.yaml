format: 1
name: Risk control options for a drilling unit
reference: Kasaeyan (2015), chapter 7

weights:
  published:  # Table 7.11
    given: {crew safety: 0.620, assets: 0.097, environment: 0.197, reputation: 0.086}
  repaired:  # Eq. 7.36 is not reciprocal as printed. This is its upper half, with the mirror cells implied.
    method: fuzzy
    judgements:
      crew safety: {assets: "(4.67, 5.67, 6.67)", environment: "(2, 2.33, 3.33)", reputation: "(4.67, 5.67, 6.67)"}
      assets: {environment: 1/SI, reputation: EI}
      environment: {reputation: SI}

options:
  criteria: {crew safety: benefit, assets: cost, environment: benefit, reputation: benefit}
  weights: published
  other_weights: repaired
  ratings:  # Table 7.19
    Engineering: {crew safety: 0.649, assets: 0.399, environment: 0.578, reputation: 0.415}
    Equipment: {crew safety: 0.529, assets: 0.425, environment: 0.529, reputation: 0.392}
    Regulation: {crew safety: 0.592, assets: 0.421, environment: 0.562, reputation: 0.391}
