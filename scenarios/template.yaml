# A mecsim scenario. Check it with `mecsim check FILE` and run it with `mecsim run FILE`.
# Every quantity needs its unit, and `a..b` is a uniform range.
version: 1
name: my-scenario
description: Three edge servers in front of one origin.
seed: 1

catalog:
  videos: 1000                # or `file: videos.csv`, with the columns video and duration
  duration: 5..15 min
  bitrates: [1 Mbps, 2.5 Mbps, 5 Mbps]

network:
  servers: 3                  # or a list: [{name: hub, storage: 2 TB}, {name: east, origin: none}]
  storage: 10%                # of the library, on each server; or 500 GB, or unlimited
  transcoder: 20 Mbps         # or 8 streams, 16 cores, unlimited, none
  access: {latency: 5..10 ms} # a link may also have a rate and a capacity
  peer: {latency: 15..40 ms}
  origin: {latency: 100 ms}
  # links:                    # in place of a full mesh
  #   - {between: [1, 2], latency: 10 ms}
  #   - {between: [2, 3]}

workload:                     # or `trace: requests.csv`, with the columns time, station and video
  rate: 8/min                 # at each station
  # profile: daily            # an evening peak; or {shares: [1, 3, 2], period: 24 h}
  requests: 50000             # or `duration: 2 day`
  warmup: 20%                 # not counted
  popularity: {zipf: 0.8, shuffle: true} # with `lifetime: 2 day`, videos come and go
  versions: [0.5, 0.3, 0.2]   # or uniform
  # handover: 2 min           # with playback: how long a viewer stays at one station

# playback:                   # makes each request a viewer who fetches segments, and may stall
#   segment: 4 s
#   abr: bola                 # or throughput, bba, mpc, fixed
#   watch: {mean: 3 min}      # or all, or {retention: [100%, 50%, 30%]}
#   bandwidth: {mean: 6 Mbps} # each viewer's radio; or {file: logs}

# events:                     # also `cut: [a, b]` and `crowd: {video: 7, rate: 50/min}`
#   - {at: 20 h, for: 30 min, fail: 1, wipe: true}

# prices:                     # for a month; `mecsim size` finds the cheapest point of a sweep
#   storage: 0.04/GB
#   origin: {traffic: 0.02/GB}

policies:                     # `mecsim list` shows the presets and their parts
  - lru
  - jccp
  - {name: jccp-cheapest, like: jccp, scheduler: cheapest}

replications: 5

# sweep:                      # every combination runs
#   network.storage: [5%, 10%, 20%]
