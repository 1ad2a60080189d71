# Video on demand as it is really streamed. All figures are ours.
version: 1
name: streaming
description: Viewers who fetch segments, adapt and leave early, on shared links and transcoders.

catalog:
  videos: 200
  duration: 4..12 min
  bitrates: [750 kbps, 1500 kbps, 2500 kbps, 4500 kbps]

network:
  servers: 3
  storage: 5%
  transcoder: 12 Mbps             # of output at real time; a lone transcode runs four times as fast
  access: {latency: 15 ms, capacity: 450 Mbps}
  peer: {latency: 10 ms, capacity: 100 Mbps}
  origin: {latency: 80 ms, capacity: 100 Mbps}

playback:
  segment: 4 s
  buffer: 16 s
  patience: 20 s
  abr: bola
  watch: {retention: [100%, 55%, 40%, 32%, 25%]}          # from the start of a video to its end
  bandwidth: {mean: 6 Mbps, variation: 80%, step: 10 s}   # each viewer's radio

workload:
  rate: 28/min                    # sessions at each station: about 300 viewers at once
  requests: 6000
  warmup: 3000
  popularity: {zipf: 0.9}

policies:
  - jccp
  - {name: jccp-headroom, like: jccp, headroom: 2}   # transcodes only at twice real time or more
  - cocache
  - lru

replications: 3
