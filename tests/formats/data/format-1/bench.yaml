formatVersion: 1
name: format-1
dut: { part: 8A, address: '0x1A', serial: A-001, firmware: '1.0', bus: { type: simulator, seed: 3 } }
limits: { clock-accuracy: 80 }
waivers: waivers.yaml
