# Every sample is the same network: Köln, São Paulo and Oslo, with two fiber pairs to Oslo.
Creator "a test"
graph [
  label "ring"
  node [ id 0 label "Köln" Longitude 6.96 Latitude 50.94 ]
  node [ id 1 label "S&#227;o Paulo" Longitude -46.63 Latitude -23.55 ]
  node [ id 7 label "Oslo" Longitude 10.75 Latitude 59.91 ]
  edge [ source 0 target 1 length 9800.5 ]
  edge [ source 1 target 7 length "10600" ]
  edge [ source 0 target 7 length "1200000 m" ]
  edge [ source 0 target 7 length 1.3e3 ]
  edge [ source 7 target 7 length 1 ]
]
