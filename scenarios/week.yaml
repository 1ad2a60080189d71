# The network of `metro` over seven days from Monday at midnight. All figures are made up.
#
#   mecsim run week --out week            # the report draws the days and marks the events
version: 1
name: week
description: Seven days of metro, with evening peaks, new releases, a crowd and an outage.

catalog:
  videos: 3000
  duration: 4..16 min
  bitrates: [0.8 Mbps, 1.6 Mbps, 3 Mbps, 5 Mbps]

network:
  storage: 100 GB
  transcoder: 20 streams
  servers:
    - {name: hub, storage: 500 GB, transcoder: 60 streams}
    - {name: north, origin: none}
    - {name: east, origin: none}
    - {name: south, origin: none}
    - {name: west, origin: none}

  origin: {latency: 40 ms, capacity: 600 Mbps}
  peer: {latency: 2 ms, capacity: 400 Mbps}
  access: {latency: 5..10 ms, capacity: 250 Mbps}
  links:
    - between: [hub, north]
    - between: [hub, east]
    - between: [hub, south]
    - {between: [hub, west], latency: 4 ms, capacity: 250 Mbps}

  stations:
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
  rate: 3/min                     # the mean at each station
  duration: 7 day
  warmup: 1 day
  profile: daily
  popularity: {zipf: 0.8, lifetime: 2 day}

events:
  - {at: 92 h, for: 30 min, fail: hub, wipe: true}     # Thursday at 8 pm
  - {at: 141 h, for: 1 h, crowd: {video: 7, rate: 3/min, stations: [east-1, east-2, east-3]}}

interval: 1 h

prices:                           # made up, for a month
  currency: EUR
  server: 150
  storage: 0.04/GB
  transcoder: 12/stream
  origin: {capacity: 0.3/Mbps, p95: 0.5/Mbps}
  peer: {capacity: 0.1/Mbps}

policies: [lru, cocache, jccp]
replications: 3
