version: 1
name: playback
seed: 1
catalog:
  videos: 4
  duration: 20 s
  bitrates:
  - 1 Mbps
  - 2 Mbps
network:
  servers: 2
  storage: 30%
  transcoder: 2 Mbps
  peer:
    latency: 20 ms
  origin:
    latency: 100 ms
    capacity: 6 Mbps
workload:
  rate: 8/min
  requests: 12
  warmup: 2
  popularity:
    zipf: 0.8
    shuffle: false
  versions: uniform
playback:
  segment: 4 s
  buffer: 8 s
  patience: 6 s
  transcode_speed: 4
  watch: all
  bandwidth:
    file: ../playback-logs
policies:
- jccp
- lru
replications: 1
