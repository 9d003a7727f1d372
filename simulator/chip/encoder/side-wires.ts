import { wire } from '../../wires.js';

// What reaches the encoder beside the picture.

/** On the TTL input's Y bus: for each field of a loop, its ancillary packets as 10-bit words (Table 9, p. 75). */
export const ANCILLARY_IN = wire<readonly (readonly (readonly number[])[])[]>('ancillaryIn', []);

/** The subcarrier that the stream on the SFL pin asks for (§7.4.2, p. 255). */
export const SFL_HZ = wire<number | null>('sflHz', null);
