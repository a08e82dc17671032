wavelengths: 16
capacity: 16
nodes:
  - &site {id: Köln, transmitters: 24, receivers: 24}
  - {<<: *site, id: São Paulo}
  - {<<: *site, id: Oslo}
links:
  - {source: Köln, target: São Paulo, length_km: 9800.5}
  - {source: São Paulo, target: Oslo, length_km: 10600, bidirectional: true}
  - {source: Köln, target: Oslo, length_km: 1200}
  - {source: Köln, target: Oslo, length_km: 1300}
