# A city's network with links that fill. Only the hub reaches the origin; four edge servers hang
# off it, and all serve three stations. The figures are made up, to show a planner's questions:
#
#   mecsim run metro --policy jccp --sweep network.origin.capacity=400Mbps,600Mbps,800Mbps
#   mecsim run metro --policy jccp --sweep network.servers.hub.storage=500GB,1TB,2TB
#   mecsim size metro --sweep network.storage=100GB..800GB:x2 --require 'rejected<=1%'
#   mecsim run metro --out results        # the report draws the load on each link
version: 1
name: metro
description: A hub and four edge servers on links of limited capacity.

catalog:
  videos: 3000
  duration: 4..16 min
  bitrates: [0.8 Mbps, 1.6 Mbps, 3 Mbps, 5 Mbps]   # or the path of an HLS or DASH manifest

network:
  storage: 100 GB                 # of each server that does not give its own
  transcoder: 20 streams
  servers:
    - {name: hub, storage: 500 GB, transcoder: 60 streams}
    - {name: north, origin: none} # no link of its own: misses go through the hub
    - {name: east, origin: none}
    - {name: south, origin: none}
    - {name: west, origin: none}

  # A stream holds its bitrate on every link of its path until the video ends. A request is
  # rejected when no way of serving it has room.
  origin: {latency: 40 ms, capacity: 600 Mbps}
  peer: {latency: 2 ms, capacity: 400 Mbps}
  access: {latency: 5..10 ms, capacity: 250 Mbps}
  links:
    - between: [hub, north]
    - between: [hub, east]
    - between: [hub, south]
    - {between: [hub, west], latency: 4 ms, capacity: 250 Mbps}   # a weaker radio link

  stations:                       # a server stores only what its own stations ask for
    - {name: centre-1, server: hub}
    - {name: centre-2, server: hub}
    - {name: centre-3, server: hub}
    - {name: north-1, server: north}
    - {name: north-2, server: north}
    - {name: north-3, server: north}
    - {name: east-1, server: east}
    - {name: east-2, server: east}
    - {name: east-3, server: east}
    - {name: south-1, server: south}
    - {name: south-2, server: south}
    - {name: south-3, server: south}
    - {name: west-1, server: west}
    - {name: west-2, server: west}
    - {name: west-3, server: west}

workload:
  rate: 5/min                     # at each station
  requests: 150000
  warmup: 75000                   # fills the caches before anything is counted
  popularity: {zipf: 0.8}

prices:                           # made up, for a month
  currency: EUR
  server: 150
  storage: 0.04/GB
  transcoder: 12/stream
  origin: {capacity: 0.3/Mbps, p95: 0.5/Mbps}
  peer: {capacity: 0.1/Mbps}

policies: [lru, cocache, jccp]
replications: 5
