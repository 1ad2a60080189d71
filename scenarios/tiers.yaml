# A tree of three levels, as in a CDN: a shield in front of the origin, two regions and four edges.
# All figures are ours.
version: 1
name: tiers
description: Leave a copy everywhere, leave a copy down and jccp, on a tree of three levels.

catalog:
  videos: 2000
  duration: 4..16 min
  bitrates: [0.8 Mbps, 1.6 Mbps, 3 Mbps, 5 Mbps]

network:
  storage: 2%
  transcoder: 20 streams
  servers:
    - {name: shield, storage: 8%}
    - {name: north, storage: 4%, origin: none}
    - {name: south, storage: 4%, origin: none}
    - {name: north-1, origin: none}
    - {name: north-2, origin: none}
    - {name: south-1, origin: none}
    - {name: south-2, origin: none}
  origin: {latency: 60 ms}
  peer: {latency: 4 ms}
  access: {latency: 5 ms}
  links:
    - {between: [shield, north], latency: 12 ms}
    - {between: [shield, south], latency: 12 ms}
    - between: [north, north-1]
    - between: [north, north-2]
    - between: [south, south-1]
    - between: [south, south-2]
  stations: [north-1, north-2, south-1, south-2]   # viewers are only at the edges

workload:
  rate: 10/min
  requests: 100000
  warmup: 50000
  popularity: {zipf: 0.8}

policies:
  - lce
  - lcd
  - jccp                                           # stores only at home, so the parents stay empty
  - {name: jccp-down, like: jccp, store: down}     # its transcoding and peers, with lcd's storing

replications: 5
