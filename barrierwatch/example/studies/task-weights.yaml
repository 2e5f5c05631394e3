format: 1
name: What makes a task go wrong
note: Illustrative judgements.
include: workshop.yaml

weights:
  task:
    panel: workshop
    method: column-mean
    judgements:  # how many times more the first matters than the second: operations, maintenance, safety
      time_pressure:
        complexity: [1 to 2, 1, 2]
        procedures: [2, 2 to 3, 2]
        equipment: [4, 3, 3 to 5]
      complexity:
        procedures: [2, 1 to 2, 1]
        equipment: [3, 2 to 4, abstain]
      procedures:
        equipment: [2, 1, 2 to 3]
