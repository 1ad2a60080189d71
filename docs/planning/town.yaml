# The example of docs/planning.md. Its three files and its prices are made up.
description: One evening in a made-up town.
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
prices:
  currency: EUR
  server: 40
  storage: 0.5/GB
  transcoder: 1.5/stream
  origin: {p95: 0.3/Mbps}
policies: [jccp]
