# A live event. Everyone wants the newest segment at once, before any cache has it. All figures are
# ours.
version: 1
name: live
description: A popular channel and a few others, through a parent cache.

catalog:
  videos: 4                       # channels
  duration: 2 h                   # the most that anyone watches
  bitrates: [750 kbps, 1500 kbps, 2500 kbps, 4500 kbps]

network:
  storage: 200 MB
  transcoder: none
  servers:
    - {name: parent, storage: 1 GB}
    - {name: north, origin: none} # no link of its own: misses go through the parent
    - {name: east, origin: none}
    - {name: south, origin: none}
    - {name: west, origin: none}
  origin: {latency: 80 ms, capacity: 100 Mbps}
  peer: {latency: 8 ms, capacity: 200 Mbps}
  access: {latency: 15 ms, capacity: 500 Mbps}
  links:
    - between: [parent, north]
    - between: [parent, east]
    - between: [parent, south]
    - between: [parent, west]
  stations: [north, east, south, west]

playback:
  segment: 2 s
  live: 3                         # segments behind the live edge
  patience: 20 s
  watch: {mean: 5 min}
  bandwidth: {mean: 8 Mbps, variation: 50%, step: 2 s}

workload:
  rate: 15/min                    # sessions at each station: about 300 viewers at once
  duration: 30 min
  warmup: 10 min
  popularity: {zipf: 2}

policies:
  - lce                           # the parent stores what passes, and requests for it wait together
  - {name: lce-apart, like: lce, coalesce: false}    # each miss is a fetch of its own
  - lru                           # the parent only forwards

replications: 3
