formatVersion: 1
waivers:
  - test: dpll/pvsp/table-4/720x480p59.94
    measurement: clock error
    reason: Wrong load capacitors on revision A
    ticket: HW-1
    expires: 2999-12-31
