format: 1
name: The example installation's workshop
note: The roles are illustrative. No real panel gave the opinions in the studies that use them.

panels:
  workshop:
    experts:
      operations: {position: supervisor, education: HND, service: 24}
      maintenance: {position: technician, education: HND, service: 12}
      safety: {position: engineer, education: master, service: 8}
