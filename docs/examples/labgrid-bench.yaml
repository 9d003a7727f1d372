# A board that is shared through labgrid. The adapter is plugged into the machine that runs the tests; labgrid only
# says whose turn it is, and finds its coordinator as it does in your shell.
formatVersion: 1
name: rack-1
dut:
  part: 8A
  serial: '0001'
  bus: { type: cp2112 }

# Fails at once if the place is taken, and the run then ends with status 3 without touching the board. To queue, make
# a labgrid reservation in the CI job first.
acquire: [labgrid-client, -p, adv8005-1, acquire]
# Runs after a failure, SIGINT or SIGTERM too, but only if acquire succeeded. Nothing can run after SIGKILL.
release: [labgrid-client, -p, adv8005-1, release]
