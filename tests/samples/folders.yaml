# The scenario of the folders shard-1, shard-2 and unfinished.
version: 1
name: folders
catalog:
  videos: 6
  duration: 1 min
  bitrates: [1 Mbps, 2 Mbps]
network:
  servers: 2
  storage: 30%
  transcoder: 2 Mbps
  peer: {latency: 15..40 ms}
  origin: {latency: 100 ms}
workload:
  rate: 8/min
  requests: 24
  popularity: {zipf: 0.8}
policies: [jccp, tca-c]
replications: 2
sweep:
  network.storage: [30%, 60%]
