# town.yaml, with viewers who fetch segments and leave early. All of it is made up.
description: One evening in a made-up town, as it is streamed.
catalog:
  duration: 6 min
  bitrates: master.m3u8
network:
  topology: {file: sites.csv, servers: 3}
  storage: 20 GB
  transcoder: 10 streams
  origin: {latency: 40 ms}
workload:
  trace: requests.csv
  warmup: 2 h
playback:
  abr: fixed                      # the log says which version each viewer got
  watch: {retention: [100%, 35%, 20%, 15%, 10%]}
prices:
  currency: EUR
  server: 40
  storage: 0.5/GB
  transcoder: 1.5/stream
  origin: {p95: 0.3/Mbps}
policies: [jccp]
sweep:
  network.storage: 2GB..128GB:x2
  network.transcoder: [none, 1streams..8streams:x2]
