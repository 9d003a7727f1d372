import type { Finding } from './finding.js';

/** Further errata about the scalers. */
export const FOUND_VSP = [
  {
    id: 'low-latency-30-to-50',
    kind: 'wrong',
    where: 'Table 22',
    pages: [113],
    printed: '0.3 to 0.8 frames from 23.97, 24, 25 or 30 Hz to 50 Hz',
    finding:
      'A frame may wait up to one output period for its first showing. From 30 to 50 Hz that is 0.6 of an input frame, more than the 0.5 that the range spans.',
    resolution: 'The cell is tested from 25 Hz.',
  },
  {
    id: 'svsp-1080i-output',
    kind: 'conflict',
    where: 'Tables 29 and 31, §3.3.3.5 and §3.7',
    pages: [139, 153, 154, 169],
    printed: 'The SVSP has output VIDs and settings for 1080i',
    finding: "Its interlacer is said twice not to take 1080p, and Table 31's 1080i rows are the 1080p raster.",
    resolution:
      'VIDs 5 and 20 are checked for that raster, with the interlacer off. The driver refuses 1080i from the SVSP.',
  },
  {
    id: 'vesa-vid-names',
    kind: 'missing',
    where: 'Tables 19, 20, 28 and 29',
    pages: [107, 108, 139, 140],
    printed: 'VIDs 200 to 208 are VGA, SVGA, XGA, WXGA, SXGA, WXGA-2, UXGA, WXGA-3 and WUXGA',
    finding: 'No size, rate or blanking is given, and three sizes go by the name WXGA.',
    resolution:
      'They are taken as 60 Hz DMT modes: WXGA 1280x768, WXGA-2 1360x768, WXGA-3 1366x768, WUXGA with reduced blanking.',
  },
  {
    id: 'vsp-manual-input-fields',
    kind: 'missing',
    where: 'pvsp_is_i_to_p and the vin_fr and vout_fr fields',
    pages: [106, 107, 138, 139],
    printed: 'With a VID of 0 the scalers use these fields',
    finding: 'None has an address.',
    resolution: 'The driver sets only progressive inputs by hand, and leaves the frame rates alone.',
  },
  {
    id: 'svsp-manual-input-vid',
    kind: 'conflict',
    where: 'svsp_vin_h and svsp_vin_v',
    pages: [138, 140],
    printed: 'Used while svsp_autocfg_input_vid is 1',
    finding: 'VID 1 is 640x480. The description of the VID field and the prose both say 0.',
    resolution: '0 is used.',
  },
  {
    id: 'pvsp-4k-input-height',
    kind: 'conflict',
    where: '§3.5.1 and pvsp_vin_v',
    pages: [109, 163],
    printed: 'Video at most 1920 pixels wide after the pre-scaler may go to the PVSP',
    finding: 'That would include halved 4K, but its 2160 lines do not fit the 11 bits of pvsp_vin_v.',
    resolution: '4K and frame-packed 1080p go through the SVSP.',
  },
  {
    id: 'panorama-limit-formula',
    kind: 'conflict',
    where: 'm_scaler_panorama_pos and svsp_vim_scal_pano_pos',
    pages: [130, 148],
    printed: 'The largest value is worked out from scal_out_width for the PVSP and scal_out_height for the SVSP',
    finding: 'The feature is said to be the same in both, and only the height gives the vertical scale factor.',
    resolution: "The SVSP's formula is used for both.",
  },
  {
    id: 'side-by-side-half-heading',
    kind: 'conflict',
    where: '§3.5.5',
    pages: [164, 166],
    printed: 'A second section headed "3D Side by Side Full"',
    finding: 'Its formats are 1920 pixels wide, and §3.5.3 announces a table for side by side half.',
    resolution: 'It is read as side by side half.',
  },
] as const satisfies readonly Finding[];
