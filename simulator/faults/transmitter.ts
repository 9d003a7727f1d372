import type { TxFieldName } from '../../spec/registers/index.js';
import * as NAMED from '../chip/transmitter/faults.js';
import { TRANSMITTERS } from '../ports.js';
import type { FaultArea, Unobservable } from './fault.js';

const NOT_MODELLED: Partial<Record<TxFieldName, string>> = {
  hdmi_dvi_sel_en: 'UG-707 does not say what the automatic choice between HDMI and DVI follows',
  aux_vic_detected: 'UG-707 does not give the timings that its "active" and "not active" codes stand for',
  output_ycbcr: 'On the ADV7511 it shapes only the black image and clipping, for which UG-707 gives no controls',
};

const UNOBSERVABLE: (Omit<Unobservable, 'field'> & { field: TxFieldName })[] = [
  { field: 'vfe_input_id', bits: [1, 3], stuckAt: 0, reason: 'No listed input format sets these bits' },
  { field: 'gc_colour_depth', bits: [3], stuckAt: 0, reason: 'No colour depth code sets this bit' },
  { field: 'hdcp_controller_state', bits: [3], stuckAt: 0, reason: 'States above 5 are reserved' },
  { field: 'hdcp_controller_error', bits: [3], stuckAt: 0, reason: 'UG-707 lists no error code above 7' },
  { field: 'bksv_count', bits: [4, 5, 6], stuckAt: 0, reason: 'At most 13 KSVs are offered at a time' },
  { field: 'bcaps', bits: [2, 3], stuckAt: 0, reason: 'HDCP 1.4 reserves these bits as zero' },
  { field: 'bcaps', bits: [7], stuckAt: 1, reason: 'Every HDMI receiver sets this bit' },
  { field: 'bstatus', bits: [13, 14, 15], stuckAt: 0, reason: 'HDCP 1.4 reserves these bits as zero' },
];

export const TRANSMITTER_FAULTS: FaultArea = {
  named: Object.values(NAMED),
  notModelled: Object.fromEntries(
    TRANSMITTERS.flatMap((tx) => Object.entries(NOT_MODELLED).map(([name, reason]) => [`${tx}.${name}`, reason])),
  ),
  unobservable: TRANSMITTERS.flatMap((tx) =>
    UNOBSERVABLE.map((entry) => ({ ...entry, field: `${tx}.${entry.field}` as const })),
  ),
};
