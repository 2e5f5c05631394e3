# An installation that vanishes counts as down, and its alerts stay open, until it is listed here.
# The entry can go again an hour after the installation was last exported, and must go if it comes back.
groups:
  - name: barrierwatch-retired
    rules: []
    # rules:
    #   - record: barrierwatch:installation_retired
    #     expr: vector(1)
    #     labels: {installation: alpha}
