format: 1
name: The panel of the drilling unit's fault tree
reference: Kasaeyan (2015), Table 5.2

panels:
  drilling:
    experts:
      E1: {position: engineer, education: PhD, service: 25}  # the source gives 20 to 30 years
      E2: {position: engineer, education: master, service: 31}  # over 30
      E3: {position: senior academic, education: master, service: 15}  # 10 to 19
