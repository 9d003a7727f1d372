formatVersion: 1
name: full-lab
dut:
  part: 8A
  address: '0x1A'
  bus: { type: mcp2221 }
instruments:
  quantum-data-780:
    type: qd780
    port: /dev/ttyUSB0
    maxTmdsMHz: 300
    polarityCodes: { positive: 1, negative: 0 }
    formats:
      - { format: 640x480p60, name: DMT0660 }
      - { format: 640x480p60, clockMHz: 25.2, name: vga25_2 }
      - { format: 480i59.94, name: 480i2x29 }
      - { format: 480p60, name: 480p60 }
      - { format: 480p119.88, name: 480p119 }
      - { format: 480p120, name: 480p120 }
      - { format: 576i50, name: 576i2x25 }
      - { format: 576p50, name: 576p50 }
      - { format: 720p50, name: 720p50 }
      - { format: 720p59.94, name: 720p59 }
      - { format: 1080i50, name: 1080i25 }
      - { format: 1080i60, name: 1080i30 }
      - { format: 1080p24, name: 1080p24 }
      - { format: 1080p25, name: 1080p25 }
      - { format: 1080p30, name: 1080p30 }
      - { format: 1080p50, name: 1080p50 }
      - { format: 1080p59.94, name: 1080p59 }
      - { format: 2160p24, name: 2160p24 }
      - { format: 2160p25, name: 2160p25 }
      - { format: 2160p29.97, name: 2160p29 }
      - { format: 2160p30, name: 2160p30 }
      - { format: 4096x2160p24, name: 2160p24w }
      - { format: 2880x480p59.94, name: 480p4x59 }
    wiring:
      - { port: rx, connect: [./switch, quantum-data-780, rx] }
      - { port: tx1, servesEdid: false, connect: [./switch, quantum-data-780, tx1] }
      - { port: tx2, servesEdid: false, connect: [./switch, quantum-data-780, tx2] }
  hdmi-picture-source:
    type: v4l2-output
    device: /dev/video0
    wiring: [{ port: rx, connect: [./switch, hdmi-picture-source, rx] }]
  ttl-picture-source:
    type: v4l2-output
    device: /dev/video1
    wiring: [{ port: ttl }]
  osd-picture-source:
    type: v4l2-output
    device: /dev/video2
    wiring: [{ port: exosd }]
  tx1-hdmi-receiver:
    type: v4l2-receiver
    dialect: adv76xx
    device: /dev/video3
    debugfs: /sys/kernel/debug/v4l2/adv7612 1-004c/infoframes
    maxTmdsMHz: 225
    edidBlocks: 4
    crops: true
    wiring: [{ port: tx1 }]
  tx2-hdmi-receiver:
    type: v4l2-receiver
    dialect: adv76xx
    device: /dev/video4
    debugfs: /sys/kernel/debug/v4l2/adv7612 2-004c/infoframes
    maxTmdsMHz: 225
    edidBlocks: 4
    crops: true
    wiring: [{ port: tx2 }]
  ttl-capture:
    type: v4l2-receiver
    dialect: parallel
    device: /dev/video5
    crops: true
    wiring: [{ port: ttlOut }]
  chamelium:
    type: chamelium
    url: http://chamelium.example:9992
    wiring:
      - { port: tx1, servesEdid: false, connect: [./switch, chamelium, tx1] }
      - { port: tx2, servesEdid: false, connect: [./switch, chamelium, tx2] }
  frequency-counter:
    type: keysight-53230a
    address: tcp://counter.example:5025
    uncertainty: { ppm: 1 }
    wiring:
      - { port: ttlInClock, channel: 1, connect: [./switch, frequency-counter, ttlInClock] }
      - { port: ttlInVs, channel: 1, connect: [./switch, frequency-counter, ttlInVs] }
      - { port: ttlInLuma, channel: 1, connect: [./switch, frequency-counter, ttlInLuma] }
      - { port: masterVs, channel: 1, connect: [./switch, frequency-counter, masterVs] }
      - { port: ttlOutClock, channel: 2, connect: [./switch, frequency-counter, ttlOutClock] }
      - { port: ttlOutHs, channel: 2, connect: [./switch, frequency-counter, ttlOutHs] }
      - { port: ttlOutVs, channel: 2, connect: [./switch, frequency-counter, ttlOutVs] }
      - { port: ttlOutLuma, channel: 2, connect: [./switch, frequency-counter, ttlOutLuma] }
      - { port: tx1Clock, channel: 2, attenuation: 10, connect: [./switch, frequency-counter, tx1Clock] }
      - { port: tx2Clock, channel: 2, attenuation: 10, connect: [./switch, frequency-counter, tx2Clock] }
      - { port: ddr2Clock, channel: 2, connect: [./switch, frequency-counter, ddr2Clock] }
  dac-and-tmds-scope:
    type: keysight-infiniivision
    address: tcp://scope.example:5025
    bandwidthHz: 1e9
    wiring:
      - { port: dac1, channel: 1, connect: [./switch, dac-and-tmds-scope, dac1] }
      - { port: dac2, channel: 1, connect: [./switch, dac-and-tmds-scope, dac2] }
      - { port: dac3, channel: 1, connect: [./switch, dac-and-tmds-scope, dac3] }
      - { port: dac4, channel: 2, connect: [./switch, dac-and-tmds-scope, dac4] }
      - { port: dac5, channel: 2, connect: [./switch, dac-and-tmds-scope, dac5] }
      - { port: dac6, channel: 2, connect: [./switch, dac-and-tmds-scope, dac6] }
      - { port: tx1Clock, channel: 3, attenuation: 10, connect: [./switch, dac-and-tmds-scope, tx1Clock] }
      - { port: tx1Data0, channel: 3, attenuation: 10, connect: [./switch, dac-and-tmds-scope, tx1Data0] }
      - { port: tx1Data1, channel: 3, attenuation: 10, connect: [./switch, dac-and-tmds-scope, tx1Data1] }
      - { port: tx1Data2, channel: 3, attenuation: 10, connect: [./switch, dac-and-tmds-scope, tx1Data2] }
      - { port: tx2Clock, channel: 4, attenuation: 10, connect: [./switch, dac-and-tmds-scope, tx2Clock] }
      - { port: tx2Data0, channel: 4, attenuation: 10, connect: [./switch, dac-and-tmds-scope, tx2Data0] }
      - { port: tx2Data1, channel: 4, attenuation: 10, connect: [./switch, dac-and-tmds-scope, tx2Data1] }
      - { port: tx2Data2, channel: 4, attenuation: 10, connect: [./switch, dac-and-tmds-scope, tx2Data2] }
  logic-pin-scope:
    type: rigol-ds1000z
    address: tcp://rigol.example:5555
    bandwidthHz: 100e6
    wiring:
      - { port: int0, channel: 1 }
      - { port: int1, channel: 2 }
      - { port: int2, channel: 3 }
      - { port: ttlOutLuma, channel: 4 }
  power-supply:
    type: rigol-dp800
    address: tcp://supply.example:5555
    outputs: [{ channel: 1 }]
