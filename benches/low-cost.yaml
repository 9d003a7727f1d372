# yaml-language-server: $schema=./bench.schema.json
#
# A low-cost bench: a Linux computer with one HDMI output and one HDMI receiver, an entry-level scope and a USB relay.
# It has no counter and no audio, so clocks, latency and N/CTS stay unmeasured.
#
#   adv8005-hil doctor --bench low-cost.yaml
formatVersion: 1
name: low-cost

dut:
  part: 8A
  address: '0x1A'
  bus: { type: cp2112 }
  # scripts: { startup: start-up.txt }

instruments:
  hdmi-picture-source:
    type: v4l2-output
    device: /dev/video1
    wiring: [{ port: rx }]

  # A TC358743 takes progressive video up to 165 MHz.
  tx1-hdmi-receiver:
    type: v4l2-receiver
    dialect: tc358743
    device: /dev/video0
    debugfs: /sys/kernel/debug/v4l2/tc358743 10-000f/infoframes
    wiring: [{ port: tx1 }]

  # Terminate each DAC's cable with 75 ohm at the scope. An unattended run skips the cables that need an operator.
  scope:
    type: rigol-ds1000z
    address: tcp://rigol.example:5555
    wiring:
      - { port: dac1, channel: 1 }
      - { port: dac5, channel: 2 }
      - { port: int1, channel: 3 }
      - { port: dac2, channel: 4, connect: operator }
      - { port: dac3, channel: 4, connect: operator }
      - { port: dac4, channel: 4, connect: operator }
      - { port: dac6, channel: 4, connect: operator }

  power-relay:
    type: usb-relay
    relay: 1
    contact: normally-closed # the contact that carries the board's supply
