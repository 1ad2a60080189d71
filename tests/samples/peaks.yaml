catalog: {videos: 6, duration: 1 min, bitrates: [1 Mbps, 2 Mbps]}
network: {servers: 2, storage: 30%, transcoder: 2 streams, origin: {latency: 50 ms}}
workload:
  rate: 6/min
  duration: 10 min
  profile: {shares: [1, 3], period: 10 min}
  popularity: {zipf: 0.8}
events: [{at: 4 min, for: 1 min, fail: 1, wipe: true}]
interval: 5 min
prices: {currency: EUR, storage: 10/GB, origin: {p95: 1/Mbps}}
policies: [jccp]
