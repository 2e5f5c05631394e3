format: 1
name: The panel of the drilling unit's FMECA and options
reference: Kasaeyan (2015), Table 4.6

panels:
  drilling unit:
    experts:
      E1: {position: engineer, education: bachelor, service: 25}  # the source gives 20 to 30 years
      E2: {position: engineer, education: master, service: 31}  # over 30
      E3: {position: junior academic, education: master, service: 15}  # 10 to 19
