# A fire and gas gateway: its values for the pumps, and its alarms for the detectors.
format: 1
installation: bravo
plant: ../logs/plant.yaml
sources:
  panel:
    opcua:
      url: opc.tcp://127.0.0.1:4840
      tags: tags.csv
      security: &security
        server_certificate: gateway.pem
        certificate: client.pem
        key: client.key
        user: reader
        password_file: gateway.password
    covers: FP-*
    mapping: values-mapping.yaml
  alarms:
    opcua: {url: "opc.tcp://127.0.0.1:4840", alarms: GD-*, security: *security}
    mapping: alarms-mapping.yaml
