import { RX_FAULT } from '../chip/receiver/faults.js';
import type { FaultArea } from './fault.js';

const NO_CABLE_FLAG =
  'It delays +5 V detection by microseconds, and rx_cable_det_raw, which shows that, has no address';
const NO_FIFO_UPSET = 'It acts while the video PLL is unlocked or the FIFO slips, which no instrument can bring about';
const NO_RX_MASKS = 'It acts on Rx interrupts whose mask, status and clear bits have no address in the manual';

export const RECEIVER_FAULTS: FaultArea = {
  named: Object.values(RX_FAULT),
  notModelled: {
    filt_5v_det_dis: NO_CABLE_FLAG,
    filt_5v_det_timer: NO_CABLE_FLAG,
    dcfifo_recenter: 'The FIFO centres itself, and no instrument can push it off centre',
    dcfifo_kill_dis: NO_FIFO_UPSET,
    dcfifo_kill_not_locked: NO_FIFO_UPSET,
    dcfifo_reset_on_lock: NO_FIFO_UPSET,
    freqtolerance: NO_RX_MASKS,
    gamut_irq_next_field: NO_RX_MASKS,
    intrq_dur_sel: NO_RX_MASKS,
    store_unmasked_irqs: NO_RX_MASKS,
    int_pin_ie: 'The manual gives the interrupt pins no function as inputs',
  },
  unobservable: [],
};
