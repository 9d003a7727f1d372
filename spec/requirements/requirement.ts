/** One testable statement, table or equation. */
export interface Requirement {
  /** `UG707-T62`, `UG707-E26`, `UG707-F109`, `UG707-6.11.4-auto-cts`, or `CTS-7-29` for an HDMI pre-check. Stable. */
  id: string;
  /** The manual's section; for an HDMI pre-check, the section that it bears on. */
  section: string;
  page: number;
  summary: string;
  /** Why no bench could test it. */
  untestable?: string;
}
