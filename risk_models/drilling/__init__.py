"""Methods for drilling units: FMECA, fuzzy fault trees, weighted networks, TOPSIS and well barriers."""
