version: 1
name: folders
seed: 1
catalog:
  videos: 6
  duration: 1 min
  bitrates:
  - 1 Mbps
  - 2 Mbps
network:
  servers: 2
  storage: 30%
  transcoder: 2 Mbps
  peer:
    latency: 15..40 ms
  origin:
    latency: 100 ms
workload:
  rate: 8/min
  requests: 24
  warmup: 0
  popularity:
    zipf: 0.8
    shuffle: false
  versions: uniform
policies:
- jccp
- tca-c
replications: 2
sweep:
  network.storage:
  - 30%
  - 60%
