catalog:
  duration: 2 min
  bitrates: [800 kbps, 1.6 Mbps, 3 Mbps]
network:
  servers: [north, south]
  storage: 100 MB
  origin: {latency: 40 ms, capacity: 2 Mbps}
workload:
  trace:
    file: "*.log"
    station: file
    pattern: '/vod/(?<video>\w+)/(?<version>\d)/seg(?<segment>\d+)\.ts'
    viewings: {gap: 30 s, segment: 6 s}
policies: [lru]
