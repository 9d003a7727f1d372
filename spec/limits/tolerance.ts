/** How far a reading may be from its expected value. `ppm` and `%` are of that value, unless it is in the same unit. */
export interface Tolerance {
  amount: number;
  unit: string;
  source: string;
}

/** A tolerance that neither the manual nor a standard gives. A bench file can override its amount. */
export interface ProjectDefault {
  amount: number;
  unit: string;
  reason: string;
}
