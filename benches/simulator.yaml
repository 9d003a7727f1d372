# yaml-language-server: $schema=./bench.schema.json
#
# The simulated board in the same process, with an instrument of every role on every port. This is what `run` uses
# when it is given no bench; a file lets you choose the part, the board's tolerances and the display.
formatVersion: 1
name: simulator

dut:
  part: 8A # 8A, 8N, 8B or 8C
  bus:
    type: simulator
    seed: 1 # another seed is another good board
    # The EDID that both simulated displays offer: binary, hex text or edid-decode's output. On Linux a connected
    # display's is in /sys/class/drm/*/edid.
    # edid: my-display.bin
