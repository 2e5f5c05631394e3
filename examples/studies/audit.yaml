format: 1
name: Scoring an event from audit findings
reference: Vinnem, Seljelid, Haugen, Aven and Sklet (2006), Analysis of barriers in operational risk assessment, section 3.4
note: The findings and coverage are the published example, whose factor is 1.7. The event and its average are illustrative.

bora:
  events:
    valve_fails_to_close: {probability: 0.01}
  sources:
    audit:
      findings:
        - {event: valve_fails_to_close, relevance: medium, grade: C}
        - {event: valve_fails_to_close, relevance: medium, grade: D}
        - {event: valve_fails_to_close, relevance: low, grade: E}
      coverage: {valve_fails_to_close: 0.6}
